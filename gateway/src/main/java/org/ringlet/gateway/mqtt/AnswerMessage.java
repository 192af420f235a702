package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Trace;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.GroupAnswer;

/**
 * How a command ended.
 *
 * @param status a {@link CoapAnswer.Status#label}, or one of the constants here
 * @param payload the body, if it is text; otherwise {@code payloadBase64} has it
 * @param error why a bad request was refused, or what else there is to say
 * @param answers of a group's members
 * @param missing the group's known members that did not answer
 * @param expires when a command that is queued stops waiting
 */
public record AnswerMessage(
    int v,
    @Nullable String id,
    String status,
    @Nullable String code,
    @Nullable Integer contentFormat,
    @Nullable String payload,
    @Nullable String payloadBase64,
    @Nullable Route trace,
    @Nullable String error,
    @Nullable List<Member> answers,
    @Nullable List<Member> missing,
    @Nullable Instant expires) {

  public static final String BAD_REQUEST = "bad_request";

  /** The command waits on disk, and a second answer will say how it ended. */
  public static final String QUEUED = "queued";

  public static final String EXPIRED = "expired";
  public static final String OVERTAKEN = "overtaken";
  public static final String WITHDRAWN = "withdrawn";

  public record Route(List<Trace.Hop> hops, Trace.@Nullable Hop broken, long elapsedMs) {}

  public record Member(
      Address address,
      String name,
      @Nullable String code,
      @Nullable Integer contentFormat,
      @Nullable String payload,
      @Nullable String payloadBase64) {}

  public AnswerMessage {
    Json.require(v == Json.VERSION, "version");
    Json.requireText(status, 32, "status");
  }

  public static AnswerMessage of(@Nullable String id, CoapAnswer answer) {
    if (answer.status() != CoapAnswer.Status.ANSWERED) {
      return plain(id, answer.status().label(), null, null);
    }
    boolean text = Arrays.equals(answer.text().getBytes(UTF_8), answer.payload());
    return new AnswerMessage(
        Json.VERSION,
        id,
        answer.status().label(),
        answer.code(),
        answer.contentFormat() == CoapCall.NO_FORMAT ? null : answer.contentFormat(),
        text ? answer.text() : null,
        text ? null : Base64.getEncoder().encodeToString(answer.payload()),
        null,
        null,
        null,
        null,
        null);
  }

  public static AnswerMessage of(@Nullable String id, Trace trace) {
    CoapAnswer.Status status =
        switch (trace.outcome()) {
          case DELIVERED -> CoapAnswer.Status.ANSWERED;
          case UNREACHABLE -> CoapAnswer.Status.UNREACHABLE;
          default -> CoapAnswer.Status.TIMED_OUT;
        };
    Route route = new Route(trace.hops(), trace.broken().orElse(null), trace.elapsed().toMillis());
    return new AnswerMessage(
        Json.VERSION, id, status.label(), null, null, null, null, route, null, null, null, null);
  }

  public static AnswerMessage of(@Nullable String id, GroupAnswer result, Directory directory) {
    List<Member> answers = new ArrayList<>();
    result
        .answers()
        .forEach(
            (member, answer) -> {
              AnswerMessage one = of(id, answer);
              answers.add(
                  new Member(
                      member,
                      directory.name(member),
                      one.code,
                      one.contentFormat,
                      one.payload,
                      one.payloadBase64));
            });
    List<Member> missing =
        result.missing().stream()
            .map(member -> new Member(member, directory.name(member), null, null, null, null))
            .toList();
    return new AnswerMessage(
        Json.VERSION,
        id,
        result.status().label(),
        null,
        null,
        null,
        null,
        null,
        null,
        answers,
        missing,
        null);
  }

  public static AnswerMessage refusal(@Nullable String id, @Nullable String error) {
    return plain(id, BAD_REQUEST, error, null);
  }

  public static AnswerMessage queued(QueuedCommand command) {
    return plain(command.id(), QUEUED, null, command.expires());
  }

  public static AnswerMessage queueFull(@Nullable String id) {
    return plain(id, CoapAnswer.Status.OVER_BUDGET.label(), "too many commands are waiting", null);
  }

  /** For a command that has stopped waiting without an answer from its node. */
  public static AnswerMessage unanswered(String id, String status, boolean mayHaveRun) {
    return plain(id, status, mayHaveRun ? "an attempt timed out, so it may have run" : null, null);
  }

  private static AnswerMessage plain(
      @Nullable String id, String status, @Nullable String error, @Nullable Instant expires) {
    return new AnswerMessage(
        Json.VERSION, id, status, null, null, null, null, null, error, null, null, expires);
  }

  public boolean is(CoapAnswer.Status other) {
    return status.equals(other.label());
  }
}
