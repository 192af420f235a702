package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.Arrays;
import java.util.HexFormat;
import org.ringlet.node.api.Address;

/** One network's topics. Users' text takes exactly one level, percent-encoded where it must be. */
public final class Topics {
  public static final String ONLINE = "online";
  public static final String OFFLINE = "offline";

  /**
   * A topic, decoded: {@code ringlet/NETWORK/SCOPE/SUBJECT/KIND/DETAIL}. Absent levels are empty.
   */
  public record Parts(String scope, String subject, String kind, String detail) {}

  private final String prefix;

  public Topics(String network) {
    prefix = "ringlet/" + level(network) + "/";
  }

  /** Letters and digits of any script stay. Paho can neither read nor send some of them. */
  public static String level(String text) {
    StringBuilder out = new StringBuilder();
    text.codePoints()
        .forEach(
            point -> {
              if (point == '-'
                  || point == '_'
                  || point == '.'
                  || (TopicGuard.pahoAccepts(point) && Character.isLetterOrDigit(point))) {
                out.appendCodePoint(point);
              } else {
                out.append(
                    HexFormat.of()
                        .withPrefix("%")
                        .withUpperCase()
                        .formatHex(Character.toString(point).getBytes(UTF_8)));
              }
            });
    return out.toString();
  }

  public static boolean isOnline(byte[] status) {
    return Arrays.equals(status, ONLINE.getBytes(UTF_8));
  }

  public Parts parse(String topic) {
    String[] levels =
        topic.startsWith(prefix) ? topic.substring(prefix.length()).split("/", -1) : new String[0];
    return new Parts(text(levels, 0), text(levels, 1), text(levels, 2), text(levels, 3));
  }

  private static String text(String[] levels, int index) {
    if (index >= levels.length) {
      return "";
    }
    try {
      return URLDecoder.decode(levels[index], UTF_8);
    } catch (IllegalArgumentException strayPercent) {
      return levels[index];
    }
  }

  public String all() {
    return prefix + "#";
  }

  /** The subject is an address or, for commands and their answers, a name. */
  public String node(Object subject, String rest) {
    return prefix + "node/" + level(subject.toString()) + "/" + rest;
  }

  public String everyNode(String rest) {
    return prefix + "node/+/" + rest;
  }

  public String group(String name, String rest) {
    return prefix + "group/" + level(name) + "/" + rest;
  }

  public String everyGroup(String rest) {
    return prefix + "group/+/" + rest;
  }

  public String gateway(Address gateway, String kind) {
    return prefix + "gateway/" + gateway + "/" + kind;
  }

  public String everyGateway(String kind) {
    return prefix + "gateway/+/" + kind;
  }

  public String collector(String id, String kind) {
    return prefix + "collector/" + level(id) + "/" + kind;
  }

  public String everyCollector(String kind) {
    return prefix + "collector/+/" + kind;
  }

  public String alert() {
    return prefix + "alert";
  }

  public String record() {
    return prefix + "record";
  }

  public String collectorStatus() {
    return prefix + "collector/status";
  }

  public String reading(ReadingMessage reading) {
    return node(
        reading.address(), (reading.output() ? "output/" : "reading/") + level(reading.device()));
  }
}
