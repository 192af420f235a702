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
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import org.eclipse.californium.core.coap.MediaTypeRegistry;
import org.ringlet.hal.device.Measurement;

/** SenML packs (RFC 8428) in JSON and CBOR. */
public final class Senml {
  public static final int JSON = MediaTypeRegistry.APPLICATION_SENML_JSON;
  public static final int CBOR = MediaTypeRegistry.APPLICATION_SENML_CBOR;

  private static final JsonFactory JSON_FACTORY = new JsonFactory();
  private static final JsonFactory CBOR_FACTORY = new CBORFactory();

  /** RFC 8428, table 4. */
  private enum Label {
    NAME("n", 0),
    UNIT("u", 1),
    VALUE("v", 2),
    BOOLEAN("vb", 4);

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

    boolean is(String field) {
      return field.equals(text) || field.equals(Integer.toString(number));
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

  /** The number or boolean of a pack that has exactly one; otherwise empty. */
  public static OptionalDouble readValue(int format, byte[] pack) {
    List<Double> values = new ArrayList<>();
    try (JsonParser in = factory(format).createParser(pack)) {
      for (JsonToken token = in.nextToken(); token != null; token = in.nextToken()) {
        String field = Objects.requireNonNullElse(in.currentName(), "");
        if (token.isNumeric() && Label.VALUE.is(field)) {
          values.add(in.getDoubleValue());
        } else if (token.isBoolean() && Label.BOOLEAN.is(field)) {
          values.add(in.getBooleanValue() ? 1.0 : 0.0);
        }
      }
    } catch (IOException malformed) {
      return OptionalDouble.empty();
    }
    return values.size() == 1 ? OptionalDouble.of(values.get(0)) : OptionalDouble.empty();
  }

  private static JsonFactory factory(int format) {
    return format == CBOR ? CBOR_FACTORY : JSON_FACTORY;
  }
}
