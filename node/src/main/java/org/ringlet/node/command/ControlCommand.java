package org.ringlet.node.command;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.ringlet.node.cli.TopLevelCommand;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.control.ControlClient;
import org.ringlet.node.control.Request;
import org.ringlet.node.control.Request.Verb;
import org.ringlet.node.text.Durations;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** A command that the running node answers. */
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public abstract class ControlCommand implements TopLevelCommand, Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin private ConfigOption config;

  @Option(names = "--json", description = "Print one JSON object.")
  boolean json;

  abstract Request request();

  @Override
  public Integer call() throws IOException {
    return ask(request(), ControlClient.Attachment.NONE);
  }

  final int ask(Request request, ControlClient.Attachment attachment) throws IOException {
    NodeFolder folder = config.folder();
    if (Files.exists(folder.configFile()) && !Files.isReadable(folder.configFile())) {
      throw new IOException(ControlClient.OWNER_ONLY);
    }
    Path state = folder.stateDirectory();
    return ControlClient.ask(
        state, request, attachment, spec.commandLine().getOut(), spec.commandLine().getErr());
  }

  @Command(name = "status", description = "Show the running node's uplink, radios and counters.")
  public static final class Status extends ControlCommand {
    @Override
    Request request() {
      return Request.of(Verb.STATUS, json);
    }
  }

  @Command(
      name = "neighbours",
      aliases = "neighbors",
      description = "List the running node's two-way links.")
  public static final class Neighbours extends ControlCommand {
    @Override
    Request request() {
      return Request.of(Verb.NEIGHBOURS, json);
    }
  }

  @Command(name = "logs", description = "On a gateway: show a node's recent warnings.")
  public static final class Logs extends ControlCommand {
    @Parameters(paramLabel = "NODE", description = "A name, or an address.")
    private String target = "";

    @Override
    Request request() {
      return new Request(Verb.LOGS, json, target, 1, 0, 0);
    }
  }

  @Command(name = "restart", description = "On a gateway: restart a node.")
  public static final class Restart extends ControlCommand {
    @Parameters(paramLabel = "NODE", description = "A name, or an address.")
    private String target = "";

    @Override
    Request request() {
      return new Request(Verb.RESTART, json, target, 1, 0, 0);
    }
  }

  abstract static class Probe extends ControlCommand {
    @Parameters(paramLabel = "NODE", description = "A name, or an address.")
    String target = "";

    @Option(
        names = "--timeout",
        paramLabel = "TIME",
        description = "Give up on an answer after this long. Default: when the node does.")
    private String timeout = "0s";

    long timeoutMs() {
      return Durations.parseUs(timeout) / 1000;
    }
  }

  @Command(name = "ping", description = "Time round trips to a node.")
  public static final class Ping extends Probe {
    @Option(
        names = {"-c", "--count"},
        paramLabel = "N",
        description = "How many. Default: 4.")
    private int count = 4;

    @Option(
        names = {"-i", "--interval"},
        paramLabel = "TIME",
        description = "The least time from one to the next. Default: 1s.")
    private String interval = "1s";

    @Override
    Request request() {
      long intervalMs = Durations.parseUs(interval) / 1000;
      return new Request(Verb.PING, json, target, count, intervalMs, timeoutMs());
    }
  }

  @Command(name = "trace", description = "Show each hop to a node, or where the way breaks.")
  public static final class Trace extends Probe {
    @Override
    Request request() {
      return new Request(Verb.TRACE, json, target, 1, 0, timeoutMs());
    }
  }
}
