package org.ringlet.sim.results;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Transmission;

/** Writes {@code trace.jsonl}; docs/simulator.md lists the events. */
public final class TraceFile implements Observer, Closeable {
  @FunctionalInterface
  private interface Fields {
    void write(JsonGenerator json) throws IOException;
  }

  private final JsonGenerator json;

  public TraceFile(OutputStream out) throws IOException {
    json = new JsonFactory().createGenerator(out).setRootValueSeparator(null);
  }

  private static String seconds(long us) {
    return BigDecimal.valueOf(us, 6).toPlainString();
  }

  private void event(long nowUs, String name, @Nullable Board board, Fields fields) {
    try {
      json.writeStartObject();
      json.writeFieldName("t");
      json.writeNumber(seconds(nowUs));
      json.writeStringField("ev", name);
      if (board != null) {
        json.writeStringField("node", board.name());
      }
      fields.write(json);
      json.writeEndObject();
      json.writeRaw('\n');
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void names(String field, List<Board> boards) throws IOException {
    json.writeArrayFieldStart(field);
    for (Board board : boards) {
      json.writeString(board.name());
    }
    json.writeEndArray();
  }

  @Override
  public void onUp(long nowUs, Board board) {
    event(
        nowUs,
        "up",
        board,
        out -> {
          out.writeBooleanField("gateway", board.isGateway());
          if (board.isLeaf()) {
            out.writeBooleanField("leaf", true);
          }
        });
  }

  @Override
  public void onDown(long nowUs, Board board) {
    event(nowUs, "down", board, out -> {});
  }

  @Override
  public void onLink(long nowUs, Board from, Board to, double pdr, long rateBps) {
    event(
        nowUs,
        "link",
        null,
        out -> {
          out.writeStringField("from", from.name());
          out.writeStringField("to", to.name());
          out.writeNumberField("pdr", pdr);
          out.writeNumberField("rate", rateBps);
        });
  }

  @Override
  public void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {
    Message message = transmission.message();
    event(
        nowUs,
        "tx",
        transmission.sender(),
        out -> {
          out.writeNumberField("bytes", transmission.frame().length);
          out.writeFieldName("airtime");
          out.writeNumber(seconds(airtimeUs));
          out.writeStringField("radio", transmission.radio().label());
          out.writeStringField("purpose", transmission.purpose().label());
          if (message != null) {
            out.writeNumberField("id", message.id());
          }
        });
  }

  @Override
  public void onReport(long nowUs, Board board) {
    event(nowUs, "report", board, out -> {});
  }

  @Override
  public void onJoin(long nowUs, Board board, String group) {
    event(nowUs, "join", board, out -> out.writeStringField("group", group));
  }

  @Override
  public void onSend(Message message) {
    event(
        message.sentUs(),
        "send",
        null,
        out -> {
          out.writeNumberField("id", message.id());
          out.writeStringField("kind", message.kindLabel());
          out.writeStringField("src", message.source().name());
          Board destination = message.destination();
          if (destination != null) {
            out.writeStringField("dst", destination.name());
          }
          if (message.group() != null) {
            out.writeStringField("group", message.group());
          }
        });
  }

  @Override
  public void onDeliver(long nowUs, Message message, List<Board> path) {
    event(
        nowUs,
        "deliver",
        path.get(path.size() - 1),
        out -> {
          out.writeNumberField("id", message.id());
          if (message.isFollowed()) {
            names("path", path);
          }
        });
  }

  @Override
  public void onDrop(long nowUs, Message message, Board board, Outcome cause) {
    event(
        nowUs,
        "drop",
        board,
        out -> {
          out.writeNumberField("id", message.id());
          out.writeStringField("cause", cause.label());
        });
  }

  @Override
  public void onSuccessors(long nowUs, Board board) {
    event(nowUs, "successors", board, out -> names("set", board.successors()));
  }

  @Override
  public void onRing(long nowUs, Board board, @Nullable String left, @Nullable String right) {
    event(
        nowUs,
        "ring",
        board,
        out -> {
          out.writeStringField("left", left);
          out.writeStringField("right", right);
        });
  }

  @Override
  public void close() throws IOException {
    json.close();
  }
}
