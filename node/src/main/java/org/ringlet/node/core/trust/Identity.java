package org.ringlet.node.core.trust;

import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.ringlet.node.core.crypto.NetworkKey;

/**
 * What the owner has given one node beyond the link key.
 *
 * @param seed the node's own secret, from which its private keys follow
 * @param readingSecret on a gateway, the secret that all gateways share; on any other node, the key
 *     of its readings, which follows from that
 * @param certificates are asked for only when needed, so that a simulation signs few certificates
 * @param order the number of the last revocation before this identity was written
 * @param unprotected the nodes that the network had before it had identities. Only they may go
 *     without protection, and each only until it has proved itself once.
 * @param retired earlier link keys, oldest first, by which a node that has missed a revocation is
 *     recognised
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and the secrets must not be printed.
public record Identity(
    byte[] seed,
    byte[] readingSecret,
    Supplier<Certificates> certificates,
    int order,
    Set<Integer> revoked,
    Set<Integer> unprotected,
    List<NetworkKey> retired) {
  /**
   * The public part.
   *
   * @param wellKnown the certificates that every node of the network has: its first gateways'
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Certificates(byte[] ownerKey, Certificate own, List<Certificate> wellKnown) {}
}
