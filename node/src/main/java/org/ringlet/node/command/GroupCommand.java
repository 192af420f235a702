package org.ringlet.node.command;

import java.io.DataOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.control.ControlClient;
import org.ringlet.node.control.Request;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code ringlet group}. */
@Command(name = "group", description = "Send a CoAP request to a group, and list who answered.")
public final class GroupCommand extends ControlCommand {
  @Parameters(index = "0", paramLabel = "GROUP", description = "The group's name.")
  private String group = "";

  @Parameters(index = "1", paramLabel = "METHOD", description = "get, put, post or delete.")
  private String method = "";

  @Parameters(index = "2", paramLabel = "PATH", description = "Such as /outputs/valve.")
  private String path = "";

  @Parameters(index = "3", arity = "0..1", paramLabel = "PAYLOAD", description = "Such as off.")
  private String payload = "";

  @Override
  Request request() {
    return new Request(Request.Verb.GROUP, json, Spelling.composed(group), 1, 0, 0);
  }

  @Override
  public Integer call() throws IOException {
    List<String> methods = List.of("get", "put", "post", "delete");
    if (!methods.contains(method.toLowerCase(Locale.ROOT))) {
      throw new BadInputException(Spelling.unknown("method", method, methods));
    }
    if (path.length() + payload.length() > Mesh.MAX_PAYLOAD_BYTES) {
      throw new BadInputException("the path and payload are too long for a group's request");
    }
    return ask(
        request(),
        new ControlClient.Attachment() {
          @Override
          public void write(DataOutputStream out) throws IOException {
            out.writeUTF(method.toUpperCase(Locale.ROOT));
            out.writeUTF(path);
            out.writeUTF(payload);
          }
        });
  }
}
