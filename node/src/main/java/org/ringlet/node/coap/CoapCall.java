package org.ringlet.node.coap;

import static java.nio.charset.StandardCharsets.UTF_8;

import org.eclipse.californium.core.coap.CoAP;
import org.eclipse.californium.core.coap.OptionSet;
import org.eclipse.californium.core.coap.Request;
import org.eclipse.californium.elements.AddressEndpointContext;
import org.ringlet.hal.PublicApi;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** An immutable request for another node's resource. */
@PublicApi
public final class CoapCall {
  /** Stands for an absent Content-Format or Accept option. */
  public static final int NO_FORMAT = -1;

  public static final int MAX_BODY_BYTES = 16 * 1024;
  private static final int MAX_TARGET_BYTES = 200;

  public enum Method {
    GET,
    POST,
    PUT,
    DELETE
  }

  private final Method method;
  private final String target;
  private final int accept;
  private final int contentFormat;
  private final byte[] payload;

  private CoapCall(Method method, String target, int accept, int contentFormat, byte[] payload) {
    if (target.getBytes(UTF_8).length > MAX_TARGET_BYTES || payload.length > MAX_BODY_BYTES) {
      throw new IllegalArgumentException(
          "a path has at most %d bytes, and a payload %d"
              .formatted(MAX_TARGET_BYTES, MAX_BODY_BYTES));
    }
    if (Math.min(accept, contentFormat) < NO_FORMAT || Math.max(accept, contentFormat) > 0xffff) {
      throw new IllegalArgumentException("a content format is a number from 0 to 65535");
    }
    this.method = method;
    this.target = target;
    this.accept = accept;
    this.contentFormat = contentFormat;
    this.payload = payload;
  }

  /** The target is a path such as {@code /sensors/air}, with a query after {@code ?} if any. */
  public static CoapCall of(Method method, String target) {
    return new CoapCall(method, target, NO_FORMAT, NO_FORMAT, new byte[0]);
  }

  public static CoapCall get(String target) {
    return of(Method.GET, target);
  }

  public static CoapCall put(String target, String text) {
    return of(Method.PUT, target).withPayload(NO_FORMAT, text.getBytes(UTF_8));
  }

  public CoapCall withPayload(int contentFormat, byte[] payload) {
    return new CoapCall(method, target, accept, contentFormat, payload.clone());
  }

  public CoapCall accepting(int contentFormat) {
    return new CoapCall(method, target, contentFormat, this.contentFormat, payload);
  }

  public int payloadBytes() {
    return payload.length;
  }

  /** Whether it changes something, so that its order matters. */
  boolean isCommand() {
    return method != Method.GET;
  }

  Request toRequest(Address to) {
    Request request = new Request(CoAP.Code.valueOf(method.name()));
    request.setDestinationContext(new AddressEndpointContext(MeshConnector.socketOf(to)));
    String[] parts = target.split("\\?", 2);
    OptionSet options = request.getOptions().setUriPath(parts[0]);
    if (parts.length > 1) {
      options.setUriQuery(parts[1]);
    }
    if (accept != NO_FORMAT) {
      options.setAccept(accept);
    }
    if (payload.length > 0 && request.isIntendedPayload()) {
      options.setContentFormat(contentFormat);
      request.setPayload(payload);
    }
    return request;
  }

  WireWriter write(WireWriter out) {
    byte[] path = target.getBytes(UTF_8);
    out.u8(CoAP.Code.valueOf(method.name()).value).varint(accept + 1L).varint(contentFormat + 1L);
    return out.u8(path.length).bytes(path).bytes(payload);
  }

  static CoapCall read(WireReader in) {
    Method method = WireReader.choice(Method.values(), Math.floorMod(in.u8() - 1, 256));
    int accept = in.varint() - 1;
    int contentFormat = in.varint() - 1;
    return new CoapCall(
        method, new String(in.bytes(in.u8()), UTF_8), accept, contentFormat, in.rest());
  }

  @Override
  public String toString() {
    return method
        + " "
        + target
        + (payload.length == 0 ? "" : " with " + payload.length + " bytes");
  }
}
