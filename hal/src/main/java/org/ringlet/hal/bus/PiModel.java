package org.ringlet.hal.bus;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Which Raspberry Pi this is. It is decoded from the fields of the revision code, not looked up in
 * a list, so a model newer than this release is still known as a Pi.
 *
 * @param armv6 whether it has the BCM2835, for which there is no Java 17
 */
public record PiModel(String name, boolean armv6) {
  private static final Pattern REVISION =
      Pattern.compile("(?m)^Revision\\s*:\\s*(\\p{XDigit}{4,8})$");
  private static final Pattern MODEL = Pattern.compile("(?m)^Model\\s*:\\s*(Raspberry Pi.*)$");
  private static final long NEW_STYLE_CODE = 1 << 23;
  private static final long PROCESSOR_FIELD = 0xf000;
  private static final int MAX_GPIO_CHIPS = 64;

  /** Empty on any other machine. {@code root} is the top of the file system. */
  public static Optional<PiModel> detect(Path root) {
    String cpuinfo;
    try {
      cpuinfo = Files.readString(root.resolve("proc/cpuinfo"), StandardCharsets.ISO_8859_1);
    } catch (IOException notLinux) {
      return Optional.empty();
    }
    Matcher revision = REVISION.matcher(cpuinfo);
    long code = revision.find() ? Long.parseLong(revision.group(1), 16) : 0;
    boolean newStyle = (code & NEW_STYLE_CODE) != 0;
    Matcher model = MODEL.matcher(cpuinfo);
    boolean named = model.find();
    if (!named && !newStyle) {
      return Optional.empty();
    }
    // Only the first boards have old-style codes.
    boolean armv6 = newStyle ? (code & PROCESSOR_FIELD) == 0 : code != 0;
    String name = named ? model.group(1).strip() : "Raspberry Pi of revision %x".formatted(code);
    return Optional.of(new PiModel(name, armv6));
  }

  /** The header's chip has no fixed number: on a Pi 5 it depends on the kernel. */
  public static List<Path> gpioChips(Path root) {
    return IntStream.range(0, MAX_GPIO_CHIPS)
        .mapToObj(number -> root.resolve("dev/gpiochip" + number))
        .filter(Files::exists)
        .toList();
  }
}
