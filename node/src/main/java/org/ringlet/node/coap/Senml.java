package org.ringlet.node.coap;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.cbor.CBORFactory;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.eclipse.californium.core.coap.MediaTypeRegistry;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/** SenML packs (RFC 8428) in JSON and CBOR. */
public final class Senml {
  public static final int JSON = MediaTypeRegistry.APPLICATION_SENML_JSON;
  public static final int CBOR = MediaTypeRegistry.APPLICATION_SENML_CBOR;

  /** RFC 8428, section 4.4. */
  private static final int VERSION = 10;

  private static final JsonFactory JSON_FACTORY = new JsonFactory();
  private static final JsonFactory CBOR_FACTORY = new CBORFactory();

  /** RFC 8428, table 4. */
  private enum Label {
    BASE_VERSION("bver", -1),
    BASE_TIME("bt", -3),
    BASE_VALUE("bv", -5),
    NAME("n", 0),
    UNIT("u", 1),
    VALUE("v", 2),
    STRING("vs", 3),
    BOOLEAN("vb", 4),
    SUM("s", 5),
    TIME("t", 6),
    DATA("vd", 8);

    private final String text;
    private final int number;

    Label(String text, int number) {
      this.text = text;
      this.number = number;
    }

    void write(JsonGenerator out, int format) throws IOException {
      if (format == CBOR) {
        out.writeFieldId(number);
      } else {
        out.writeFieldName(text);
      }
    }

    static Optional<Label> of(String field, int format) {
      return Arrays.stream(values())
          .filter(
              label ->
                  field.equals(label.text)
                      || (format == CBOR && field.equals(Integer.toString(label.number))))
          .findFirst();
    }
  }

  private Senml() {}

  /** The records carry no time, since a node has no clock to tell it. */
  public static byte[] write(int format, List<Measurement> measurements) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (JsonGenerator out = factory(format).createGenerator(bytes)) {
      out.writeStartArray(measurements, measurements.size());
      for (Measurement each : measurements) {
        out.writeStartObject(each, each.unit().isEmpty() ? 2 : 3);
        Label.NAME.write(out, format);
        out.writeString(each.name());
        if (!each.unit().isEmpty()) {
          Label.UNIT.write(out, format);
          out.writeString(each.unit());
        }
        Label.VALUE.write(out, format);
        if (each.value() == (int) each.value()) {
          out.writeNumber((int) each.value());
        } else {
          out.writeNumber(each.value());
        }
        out.writeEndObject();
      }
      out.writeEndArray();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  /**
   * The number or boolean of a pack that has exactly one, with its base value added. Empty for any
   * other pack, for one that RFC 8428 forbids this reader to use, and for a value that is meant for
   * another time than now.
   */
  public static OptionalDouble readValue(int format, byte[] pack) {
    List<Double> values = new ArrayList<>();
    double baseValue = 0;
    double baseTime = 0;
    try (JsonParser in = factory(format).createParser(pack)) {
      for (Map<Label, Double> record : readRecords(in, format)) {
        baseValue = record.getOrDefault(Label.BASE_VALUE, baseValue);
        baseTime = record.getOrDefault(Label.BASE_TIME, baseTime);
        if (record.getOrDefault(Label.BASE_VERSION, 0.0) > VERSION
            || baseTime + record.getOrDefault(Label.TIME, 0.0) != 0) {
          return OptionalDouble.empty();
        }
        if (record.containsKey(Label.VALUE)) {
          values.add(baseValue + record.get(Label.VALUE));
        }
        if (record.containsKey(Label.BOOLEAN)) {
          values.add(record.get(Label.BOOLEAN));
        }
      }
    } catch (IOException | MalformedException unusable) {
      return OptionalDouble.empty();
    }
    return values.size() == 1 ? OptionalDouble.of(values.get(0)) : OptionalDouble.empty();
  }

  /** A record without the brackets of a pack passes too. */
  private static List<Map<Label, Double>> readRecords(JsonParser in, int format)
      throws IOException {
    List<Map<Label, Double>> records = new ArrayList<>();
    if (in.nextToken() == JsonToken.START_ARRAY) {
      while (in.nextToken() != JsonToken.END_ARRAY) {
        records.add(readRecord(in, format));
      }
    } else {
      records.add(readRecord(in, format));
    }
    WireReader.require(in.nextToken() == null, "more than a pack");
    return records;
  }

  private static Map<Label, Double> readRecord(JsonParser in, int format) throws IOException {
    WireReader.require(in.currentToken() == JsonToken.START_OBJECT, "no record");
    Map<Label, Double> record = new EnumMap<>(Label.class);
    while (in.nextToken() == JsonToken.FIELD_NAME) {
      String field = in.currentName();
      WireReader.require(!field.endsWith("_"), "a field that must be understood (section 4.4)");
      Label label = Label.of(field, format).orElse(Label.NAME);
      JsonToken value = in.nextToken();
      if (label == Label.NAME || label == Label.UNIT) {
        // The path names the output, and it has no unit. Unknown fields are to be ignored.
        in.skipChildren();
      } else {
        WireReader.require(
            value != null
                && label != Label.SUM
                && label != Label.STRING
                && label != Label.DATA
                && (label == Label.BOOLEAN ? value.isBoolean() : value.isNumeric()),
            "not a number or boolean");
        double number = label != Label.BOOLEAN ? in.getDoubleValue() : in.getBooleanValue() ? 1 : 0;
        WireReader.require(record.put(label, number) == null, "a field is given twice");
      }
    }
    return record;
  }

  private static JsonFactory factory(int format) {
    return format == CBOR ? CBOR_FACTORY : JSON_FACTORY;
  }
}
