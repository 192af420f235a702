package org.ringlet.gateway.mqtt;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.ser.std.ToStringSerializer;
import java.io.IOException;
import java.io.Writer;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.MalformedException;

/** The gateway's JSON: names in snake case, unknown fields ignored, sizes and nesting bounded. */
public final class Json {
  public static final int VERSION = 1;
  public static final int MAX_MESSAGE_BYTES = 64 * 1024;

  private static final JsonMapper MAPPER =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder()
                          .maxNestingDepth(16)
                          .maxNumberLength(64)
                          .build())
                  .build())
          .propertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .defaultPropertyInclusion(
              JsonInclude.Value.construct(
                  JsonInclude.Include.NON_NULL, JsonInclude.Include.NON_NULL))
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .addModule(
              new SimpleModule()
                  .addSerializer(Address.class, ToStringSerializer.instance)
                  .addSerializer(Instant.class, ToStringSerializer.instance)
                  .addDeserializer(Address.class, fromText(Address::parse))
                  .addDeserializer(Instant.class, fromText(Json::instant)))
          .build();

  private Json() {}

  private static Instant instant(String text) {
    Instant time = Instant.parse(text);
    require(Math.abs(time.getEpochSecond()) < 1L << 38, "time");
    return time;
  }

  private static <T> JsonDeserializer<T> fromText(Function<String, T> parse) {
    return new JsonDeserializer<>() {
      @Override
      public T deserialize(JsonParser in, DeserializationContext context) throws IOException {
        return parse.apply(in.getText());
      }
    };
  }

  public static byte[] bytes(Object value) {
    try {
      return MAPPER.writeValueAsBytes(value);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("no JSON for " + value.getClass(), e);
    }
  }

  /** Leaves the writer open. */
  public static void write(Object value, Writer out) throws IOException {
    MAPPER.writer().without(JsonGenerator.Feature.AUTO_CLOSE_TARGET).writeValue(out, value);
  }

  public static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  /** Throws {@link MalformedException} unless the bytes hold a valid value of that type. */
  public static <T> T parse(byte[] bytes, Class<T> type) {
    try {
      T value = MAPPER.readValue(bytes, type);
      require(value != null, "message");
      return value;
    } catch (IOException e) {
      throw e.getCause() instanceof MalformedException cause
          ? cause
          : new MalformedException("not the expected JSON");
    }
  }

  static void require(boolean valid, String field) {
    if (!valid) {
      throw new MalformedException("missing or wrong " + field);
    }
  }

  static void requireText(@Nullable String text, int maxChars, String field) {
    require(text != null && !text.isEmpty() && text.length() <= maxChars, field);
  }

  static void requireList(@Nullable List<?> items, int max, String field) {
    require(
        items != null && items.size() <= max && items.stream().allMatch(Objects::nonNull), field);
  }
}
