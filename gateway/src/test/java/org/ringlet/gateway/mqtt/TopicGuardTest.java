package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketTimeoutException;
import org.eclipse.paho.client.mqttv3.internal.wire.MqttPublish;
import org.eclipse.paho.client.mqttv3.internal.wire.MqttWireMessage;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.wire.WireWriter;

class TopicGuardTest {
  private static final byte[] PING_RESPONSE = {(byte) 0xd0, 0};

  private static byte[] publish(String topic, String payload) {
    byte[] name = topic.getBytes(UTF_8);
    byte[] body =
        new WireWriter().u16(name.length).bytes(name).bytes(payload.getBytes(UTF_8)).toBytes();
    return new WireWriter()
        .u8(0x30)
        .bytes(MqttWireMessage.encodeMBI(body.length))
        .bytes(body)
        .toBytes();
  }

  private static String topicAsPahoReadsIt(String topic) throws Exception {
    byte[] packet = publish(topic, "1");
    byte[] guarded = new TopicGuard(new ByteArrayInputStream(packet)).readNBytes(packet.length);
    return ((MqttPublish) MqttWireMessage.createWireMessage(guarded)).getTopicName();
  }

  @Test
  void onlyTopicsThatPahoRefusesAreChanged() throws Exception {
    assertEquals("node/Süd水/set", topicAsPahoReadsIt("node/Süd水/set"));
    assertEquals("node/????/set", topicAsPahoReadsIt("node/🍐/set"));
    assertEquals("node/?/set", topicAsPahoReadsIt("node/\t/set"));
    assertEquals("node/???/set", topicAsPahoReadsIt("node/Ａ/set"));
  }

  @Test
  void anyNameMakesALevelThatPassesUnchanged() throws Exception {
    char[] all = new char[0x1000];
    for (int first = 0; first <= Character.MAX_VALUE; first += all.length) {
      for (int i = 0; i < all.length; i++) {
        all[i] = (char) (first + i);
      }
      String level = Topics.level(new String(all));

      assertEquals(level, topicAsPahoReadsIt(level));
    }
  }

  @Test
  void aTimeoutBeforeEveryByteLosesNothing() throws Exception {
    String payload = "🍐".repeat(100);
    byte[] sent =
        new WireWriter()
            .bytes(PING_RESPONSE)
            .bytes(publish("a/🍐", payload))
            .bytes(publish("b", ""))
            .toBytes();
    InputStream guard = new TopicGuard(new Halting(sent));

    ByteArrayOutputStream received = new ByteArrayOutputStream();
    int timeouts = 0;
    while (received.size() < sent.length) {
      try {
        received.write(guard.read());
      } catch (SocketTimeoutException e) {
        timeouts++;
      }
    }

    assertEquals(sent.length, timeouts);
    assertArrayEquals(
        new WireWriter()
            .bytes(PING_RESPONSE)
            .bytes(publish("a/????", payload))
            .bytes(publish("b", ""))
            .toBytes(),
        received.toByteArray());
  }

  private static final class Halting extends InputStream {
    private final ByteArrayInputStream bytes;
    private boolean halted;

    Halting(byte[] bytes) {
      this.bytes = new ByteArrayInputStream(bytes);
    }

    @Override
    public int read() throws IOException {
      halted = !halted;
      if (halted) {
        throw new SocketTimeoutException();
      }
      return bytes.read();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      into[offset] = (byte) read();
      return 1;
    }
  }
}
