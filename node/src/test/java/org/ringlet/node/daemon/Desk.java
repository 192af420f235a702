package org.ringlet.node.daemon;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.Await;
import org.ringlet.hal.Radio;
import org.ringlet.node.api.Trace;
import org.ringlet.node.cli.Main;
import org.ringlet.node.config.NodeSettings;

/** A provisioned network whose nodes run in this process. */
public final class Desk implements AutoCloseable {

  public record Result(int status, String out, String err) {}

  private final Path directory;
  private final List<RunningNode> running = new ArrayList<>();

  public Desk(Path directory, String flags) {
    this.directory = directory;
    Result made = provision(directory, flags);
    assertEquals(0, made.status, made.err);
  }

  public static Result provision(Path directory, String flags) {
    return ringlet("provision --no-sensor " + flags, directory);
  }

  /** Runs a command whose last argument is a path. */
  public static Result ringlet(String words, Path last) {
    List<String> args = new ArrayList<>(List.of(words.split(" ", -1)));
    args.add(last.toString());
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int status = Main.run(new PrintWriter(out), new PrintWriter(err), args.toArray(String[]::new));
    return new Result(status, out.toString(), err.toString());
  }

  public static void assertHas(String text, String part) {
    assertTrue(text.contains(part), () -> "no <" + part + "> in: " + text);
  }

  /** Returns the first trace that is answered. */
  public static Trace reach(RunningNode from, RunningNode to) throws Exception {
    Trace[] last = new Trace[1];
    Await.until(
        "an answer from " + to.settings().name(),
        () -> {
          CompletableFuture<Trace> trace = new CompletableFuture<>();
          from.mesh().trace(to.mesh().address(), trace::complete);
          last[0] = trace.get(Await.DEADLINE_S, TimeUnit.SECONDS);
          return !last[0].outcome().isDrop();
        });
    return last[0];
  }

  public Path config(String node) {
    return directory.resolve(node).resolve("node.toml");
  }

  public void append(String node, String toml) throws IOException {
    Files.writeString(config(node), toml, StandardOpenOption.APPEND);
  }

  public NodeSettings settings(String node) throws IOException {
    return NodeSettings.read(config(node));
  }

  public Result ask(String node, String words) {
    return ringlet(words + " --config", config(node));
  }

  public RunningNode start(String node) throws IOException {
    return keep(RunningNode.start(settings(node)));
  }

  RunningNode start(String node, RunningNode.WithoutRadio without, Radio... radios)
      throws IOException {
    return keep(RunningNode.start(settings(node), List.of(radios), without));
  }

  private RunningNode keep(RunningNode node) {
    running.add(node);
    return node;
  }

  @Override
  public void close() {
    running.forEach(RunningNode::close);
  }
}
