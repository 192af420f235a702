package org.ringlet.node.service;

import java.util.List;
import java.util.function.Supplier;
import org.eclipse.californium.core.CoapResource;
import org.eclipse.californium.core.coap.CoAP.ResponseCode;
import org.eclipse.californium.core.coap.Response;
import org.eclipse.californium.core.server.resources.CoapExchange;
import org.eclipse.californium.core.server.resources.Resource;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.MeshCoap;
import org.ringlet.node.core.base.Addresses;

/** {@code /log} and {@code /restart}, which only gateways may use. */
record Management(Supplier<String> warnings, Runnable restart) {
  /** Before a restart, the answer gets this share of the mesh's answer time to leave. */
  private static final int ANSWER_SHARE = 8;

  private static boolean isGateway(Address node) {
    return Addresses.isOfGateway(node.value());
  }

  /** {@code sequencer} keeps a request that is repeated after the restart from causing another. */
  List<Resource> resources(Mesh mesh, CommandSequencer sequencer) {
    return List.of(
        new CoapResource("log") {
          @Override
          public void handleGET(CoapExchange exchange) {
            if (isGateway(MeshCoap.sourceOf(exchange))) {
              exchange.setMaxAge(0);
              exchange.respond(warnings.get());
            } else {
              exchange.respond(ResponseCode.FORBIDDEN, "only a gateway may ask");
            }
          }
        },
        new CoapResource("restart") {
          @Override
          public void handlePOST(CoapExchange exchange) {
            sequencer.submit(
                exchange,
                Management::isGateway,
                done -> {
                  done.accept(new Response(ResponseCode.CHANGED));
                  mesh.schedule(mesh.patience().dividedBy(ANSWER_SHARE), restart);
                });
          }
        });
  }
}
