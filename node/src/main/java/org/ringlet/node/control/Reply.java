package org.ringlet.node.control;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.StringWriter;
import java.io.Writer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.ringlet.node.text.Spelling;

/** A node's answer: lines that each start with a mark, of which the last gives the exit status. */
final class Reply {
  static final char OUTPUT = 'o';
  static final char ERROR = 'e';
  static final char EXIT = 'x';
  static final char PROGRESS = 'p';
  static final char DATA = 'd';
  private static final char ALIVE = '.';

  private static final long CHECK_EVERY_MS = 250;

  private final Writer out;

  Reply(Writer out) {
    this.out = out;
  }

  void line(String text) throws IOException {
    send(OUTPUT, Spelling.printable(text).stripTrailing());
  }

  void error(String text) throws IOException {
    send(ERROR, Spelling.printable(text));
  }

  void exit(int status) throws IOException {
    send(EXIT, Integer.toString(status));
  }

  /** Throws if the client has gone, so that no airtime is spent on its behalf. */
  void requireClient() throws IOException {
    send(ALIVE, "");
  }

  void table(List<List<String>> rows) throws IOException {
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < row.size(); i++) {
        int column = i;
        int width = rows.stream().mapToInt(each -> each.get(column).length()).max().orElse(0);
        line.append(row.get(i)).append(" ".repeat(width + 2 - row.get(i).length()));
      }
      line(line.toString());
    }
  }

  static String decimal(double value) {
    return Double.isNaN(value) ? "-" : String.format(Locale.ROOT, "%.1f", value);
  }

  /** Takes maps, lists, optionals, numbers and booleans; anything else becomes a string. */
  void json(Object value) throws IOException {
    StringWriter text = new StringWriter();
    try (JsonGenerator json = new JsonFactory().createGenerator(text)) {
      write(json, value);
    }
    send(OUTPUT, text.toString());
  }

  private static void write(JsonGenerator json, Object value) throws IOException {
    if (value instanceof Map<?, ?> fields) {
      json.writeStartObject();
      for (Map.Entry<?, ?> field : fields.entrySet()) {
        json.writeFieldName(field.getKey().toString());
        write(json, field.getValue());
      }
      json.writeEndObject();
    } else if (value instanceof List<?> items) {
      json.writeStartArray();
      for (Object item : items) {
        write(json, item);
      }
      json.writeEndArray();
    } else if (value instanceof Optional<?> maybe && maybe.isPresent()) {
      write(json, maybe.get());
    } else if (value instanceof Optional || (value instanceof Double number && number.isNaN())) {
      json.writeNull();
    } else if (value instanceof Number || value instanceof Boolean) {
      json.writeObject(value);
    } else {
      json.writeString(value.toString());
    }
  }

  void send(char mark, String text) throws IOException {
    out.append(mark).append(text).append('\n').flush();
  }

  /** Waits for a result, and meanwhile runs a check that throws once the client has gone. */
  static <T> T await(BlockingQueue<T> result, Check check)
      throws IOException, InterruptedException {
    T value;
    while ((value = result.poll(CHECK_EVERY_MS, TimeUnit.MILLISECONDS)) == null) {
      check.run();
    }
    return value;
  }

  interface Check {
    void run() throws IOException;
  }
}
