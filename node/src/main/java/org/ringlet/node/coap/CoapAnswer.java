package org.ringlet.node.coap;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.Locale;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.MessageFormatException;
import org.eclipse.californium.core.coap.OptionSet;
import org.eclipse.californium.core.coap.Response;
import org.ringlet.hal.PublicApi;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** How a call ended. Where the node did not answer, the code and text are those of a proxy. */
@PublicApi
public final class CoapAnswer {
  /** Later releases may add constants. */
  public enum Status {
    /** The node answered, perhaps with an error code. */
    ANSWERED,
    UNREACHABLE,
    /** No answer came; the request may have run. */
    TIMED_OUT,
    /** It was not sent, to spare the radio. */
    OVER_BUDGET;

    public String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public static final CoapAnswer UNREACHABLE =
      failure(Status.UNREACHABLE, ResponseCode.BAD_GATEWAY);
  public static final CoapAnswer TIMED_OUT =
      failure(Status.TIMED_OUT, ResponseCode.GATEWAY_TIMEOUT);
  public static final CoapAnswer OVER_BUDGET =
      failure(Status.OVER_BUDGET, ResponseCode.TOO_MANY_REQUESTS);

  private final Status status;
  private final ResponseCode code;
  private final int contentFormat;
  private final Duration maxAge;
  private final byte[] payload;

  private CoapAnswer(
      Status status, ResponseCode code, int contentFormat, Duration maxAge, byte[] payload) {
    this.status = status;
    this.code = code;
    this.contentFormat = contentFormat;
    this.maxAge = maxAge;
    this.payload = payload;
  }

  private static CoapAnswer failure(Status status, ResponseCode code) {
    return new CoapAnswer(
        status, code, CoapCall.NO_FORMAT, Duration.ofSeconds(10), status.label().getBytes(UTF_8));
  }

  static CoapAnswer of(Response response) {
    OptionSet options = response.getOptions();
    return new CoapAnswer(
        Status.ANSWERED,
        response.getCode(),
        options.getContentFormat(),
        Duration.ofSeconds(options.getMaxAge()),
        response.getPayload());
  }

  public Status status() {
    return status;
  }

  /** Such as {@code 2.05}. */
  public String code() {
    return code.text;
  }

  public boolean isSuccess() {
    return code.isSuccess();
  }

  /** {@link CoapCall#NO_FORMAT} if the answer names none. */
  public int contentFormat() {
    return contentFormat;
  }

  public Duration maxAge() {
    return maxAge;
  }

  public byte[] payload() {
    return payload.clone();
  }

  public String text() {
    return new String(payload, UTF_8);
  }

  @Override
  public String toString() {
    boolean bare = payload.length == 0 && !isSuccess();
    return code() + " " + (bare ? code.name().toLowerCase(Locale.ROOT).replace('_', ' ') : text());
  }

  WireWriter write(WireWriter out, int maxBodyBytes) {
    return payload.length <= maxBodyBytes
        ? out.u8(code.value).varint(contentFormat + 1L).bytes(payload)
        : out.u8(ResponseCode.NOT_IMPLEMENTED.value)
            .varint(0)
            .bytes("too long; ask this node alone".getBytes(UTF_8));
  }

  static CoapAnswer read(WireReader in) {
    try {
      return new CoapAnswer(
          Status.ANSWERED,
          ResponseCode.valueOf(in.u8()),
          in.varint() - 1,
          Duration.ZERO,
          in.rest());
    } catch (MessageFormatException e) {
      throw new MalformedException("not a response code");
    }
  }
}
