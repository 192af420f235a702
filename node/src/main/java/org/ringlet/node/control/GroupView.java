package org.ringlet.node.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.GroupAnswer;
import org.ringlet.node.text.BadInputException;

/** The answer to {@code group}. */
record GroupView(Naming naming, Request request, Reply reply) {
  /** Returns whether every member that is known answered with success. */
  boolean call(CoapCaller caller, DataInputStream in) throws IOException, InterruptedException {
    BlockingQueue<GroupAnswer> ended = new ArrayBlockingQueue<>(1);
    try {
      CoapCall call =
          CoapCall.of(CoapCall.Method.valueOf(in.readUTF()), in.readUTF())
              .withPayload(CoapCall.NO_FORMAT, in.readUTF().getBytes(UTF_8));
      caller.callGroup(request.target(), call, Set.of(), ended::add);
    } catch (IllegalArgumentException e) {
      throw new BadInputException(String.valueOf(e.getMessage()));
    }
    GroupAnswer result = Reply.await(ended, reply::requireClient);
    if (request.json()) {
      json(result);
    } else {
      text(result);
    }
    return !result.answers().isEmpty()
        && result.missing().isEmpty()
        && result.answers().values().stream().allMatch(CoapAnswer::isSuccess);
  }

  private void text(GroupAnswer result) throws IOException {
    List<List<String>> rows = new ArrayList<>();
    result
        .answers()
        .forEach((member, answer) -> rows.add(List.of(naming.text(member), answer.toString())));
    result.missing().forEach(member -> rows.add(List.of(naming.text(member), "NO ANSWER")));
    reply.table(rows);
    reply.line(
        result.answers().isEmpty()
            ? "nobody answered: " + result.status().label()
            : result.answers().size()
                + " answered"
                + (result.missing().isEmpty() ? "" : ", " + result.missing().size() + " did not"));
  }

  private void json(GroupAnswer result) throws IOException {
    List<Object> answers = new ArrayList<>();
    result
        .answers()
        .forEach(
            (member, answer) -> {
              Map<String, Object> each = naming.json(member);
              each.put("code", answer.code());
              each.put("payload", answer.text());
              answers.add(each);
            });
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("status", result.status().label());
    json.put("answers", answers);
    json.put("missing", result.missing().stream().map(naming::json).toList());
    reply.json(json);
  }
}
