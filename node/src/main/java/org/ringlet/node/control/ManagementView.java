package org.ringlet.node.control;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.text.Spelling;

/** The answers to {@code logs} and {@code restart}. Each returns whether the node did it. */
record ManagementView(CoapCaller caller, Naming naming, Request request, Reply reply) {
  boolean logs() throws IOException, InterruptedException {
    return call(CoapCall.get("/log"), "has had no warning since its process started");
  }

  boolean restart() throws IOException, InterruptedException {
    return call(CoapCall.of(CoapCall.Method.POST, "/restart"), "restarts");
  }

  private boolean call(CoapCall call, String ifEmpty) throws IOException, InterruptedException {
    Address node = naming.resolve(request.target());
    BlockingQueue<CoapAnswer> ended = new ArrayBlockingQueue<>(1);
    caller.call(node, call, ended::add);
    CoapAnswer answer = Reply.await(ended, reply::requireClient);
    if (request.json()) {
      Map<String, Object> json = naming.json(node);
      json.put("status", answer.status().label());
      json.put("code", answer.code());
      json.put("payload", answer.text());
      reply.json(json);
    } else if (answer.code().equals("4.04")) {
      reply.error(naming.text(node) + " has no identity, or runs an earlier release");
    } else if (answer.status() == CoapAnswer.Status.UNREACHABLE) {
      reply.error(
          naming.text(node) + " is unreachable: it is off, cut off, or a leaf that is asleep");
    } else if (!answer.isSuccess()) {
      reply.error(naming.text(node) + ": " + answer);
    } else if (answer.text().isEmpty()) {
      reply.line(naming.text(node) + " " + ifEmpty);
    } else {
      for (String line : answer.text().lines().toList()) {
        reply.line(Spelling.printable(line));
      }
    }
    return answer.isSuccess();
  }
}
