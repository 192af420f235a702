package org.ringlet.node.coap;

import java.util.List;
import java.util.Map;
import org.ringlet.hal.PublicApi;
import org.ringlet.node.api.Address;

/**
 * How a call to a group ended.
 *
 * @param status {@code ANSWERED} if any member did
 * @param missing the expected members that did not answer; the request may have run there
 */
@PublicApi
public record GroupAnswer(
    CoapAnswer.Status status, Map<Address, CoapAnswer> answers, List<Address> missing) {
  public static GroupAnswer unsent(CoapAnswer.Status status) {
    return new GroupAnswer(status, Map.of(), List.of());
  }
}
