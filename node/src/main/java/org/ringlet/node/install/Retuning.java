package org.ringlet.node.install;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.config.RadioTables;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.text.TextFile;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/**
 * An order of settings that changes only the frequency or the spreading factor under {@code
 * [lora]}. Each node edits its own file, so a few bytes serve the whole mesh.
 *
 * @param frequencyHz 0 to leave it as it is; the same goes for {@code spreadingFactor}
 */
public record Retuning(int frequencyHz, int spreadingFactor) {
  /** Where the label of a folder has its size, which is never this. */
  private static final int MARK = 0;

  static boolean isLabel(byte[] label) {
    return new WireReader(label).varint() == MARK;
  }

  static Retuning read(byte[] label) {
    WireReader in = new WireReader(label);
    in.varint();
    return new Retuning(in.varint(), in.u8());
  }

  /** With no targets, it is for all but the gateways. */
  public ChangeFile.Content pack(List<Integer> targets) {
    byte[] label = new WireWriter().varint(MARK).varint(frequencyHz).u8(spreadingFactor).toBytes();
    return new ChangeFile.Content(label, label, targets);
  }

  private static Stream<LoraSettings> loraOf(List<RadioSettings> radios) {
    return radios.stream().flatMap(radio -> radio.modem().stream());
  }

  private boolean fits(LoraSettings lora) {
    return (frequencyHz == 0 || frequencyHz == lora.frequencyHz())
        && (spreadingFactor == 0 || spreadingFactor == lora.modulation().spreadingFactor());
  }

  public static boolean hasLora(NodeSettings node) {
    return loraOf(node.radios()).findAny().isPresent();
  }

  /** False for a node without LoRa, and for one that is on the channel already. */
  public boolean changes(NodeSettings node) {
    return hasLora(node) && loraOf(node.radios()).noneMatch(this::fits);
  }

  /** The text of a node's file with the new channel. Throws unless its radios may use that. */
  public String applyTo(NodeSettings node) {
    TextFile file = TextFile.read(node.folder().configFile(), TomlSection.MAX_BYTES);
    String text = applyTo(file, "lora");
    TomlSection edited = TomlSection.parse(TextFile.of(file.name(), text));
    if (loraOf(RadioTables.read(edited, node.folder(), lowered -> {})).noneMatch(this::fits)) {
      throw edited.error(
          "its radios do not take their channel from [lora]; edit the file, and use 'order configure'");
    }
    return text;
  }

  /** Changes the values that the table has, and keeps every comment. */
  public String applyTo(TextFile file, String table) {
    List<String> lines = new ArrayList<>(List.of(file.text().split("\n", -1)));
    Optional<TomlSection> section = TomlSection.parse(file).find(table).map(TomlValue::section);
    if (section.isPresent() && frequencyHz > 0) {
      String megahertz = BigDecimal.valueOf(frequencyHz, 6).stripTrailingZeros().toPlainString();
      set(lines, section.get(), "frequency_mhz", megahertz);
    }
    if (section.isPresent() && spreadingFactor > 0) {
      set(lines, section.get(), "spreading_factor", Integer.toString(spreadingFactor));
    }
    return String.join("\n", lines);
  }

  private static void set(List<String> lines, TomlSection section, String key, String number) {
    Optional<TomlValue> value = section.find(key);
    if (value.isPresent()) {
      int at = value.get().line() - 1;
      Matcher assignment =
          Pattern.compile("(?i)(" + key + "[\"']?\\s*=\\s*)(\"[^\"]*\"|'[^']*'|[^\\s,}#]+)")
              .matcher(lines.get(at));
      if (!assignment.find()) {
        throw value
            .get()
            .error("cannot be changed as it is written; write " + key + " = " + number);
      }
      lines.set(at, assignment.replaceFirst("$1" + number));
    }
  }
}
