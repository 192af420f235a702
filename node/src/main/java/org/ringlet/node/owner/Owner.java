package org.ringlet.node.owner;

import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.spec.NamedParameterSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.crypto.Hkdf;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.order.Revocation;
import org.ringlet.node.core.trust.Certificate;
import org.ringlet.node.core.trust.Identity;
import org.ringlet.node.core.wire.WireWriter;

/**
 * All that a network's owner knows. Every key but the link key follows from one secret, so any
 * node's identity can be written again, and nothing grows with the number of nodes.
 *
 * @param order the number of the last revocation
 * @param generation of the gateways' secret; it rises when a gateway is revoked
 * @param wellKnown the gateways whose certificates every node has
 * @param unprotected as in {@link Identity}, like {@code retired}
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared, and the secret must not be printed.
public record Owner(
    byte[] secret,
    int order,
    int generation,
    List<Integer> wellKnown,
    List<Integer> revoked,
    List<Integer> unprotected,
    List<NetworkKey> retired) {

  /** A signed order, and the owner as it leaves them. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Revoked(byte[] orderFile, Owner owner, NetworkKey linkKey) {}

  public static Owner create(
      RandomGenerator entropy, List<Integer> gateways, List<Integer> unprotected) {
    byte[] secret = new byte[Hkdf.BYTES];
    entropy.nextBytes(secret);
    return new Owner(secret, 0, 0, gateways, List.of(), unprotected, List.of());
  }

  private byte[] derive(String purpose, int subject) {
    return Hkdf.expand(secret, purpose, new WireWriter().i32(subject).toBytes());
  }

  private byte[] privateKey() {
    return derive("ringlet owner key", 0);
  }

  public byte[] seedOf(int address) {
    return derive("ringlet node seed", address);
  }

  private byte[] readingSecretOf(int address, boolean gateway) {
    byte[] shared = derive("ringlet gateways' secret", generation);
    return gateway ? shared : Derive.readingKey(shared, address);
  }

  public byte[] publicKey() {
    return signingPublicKey(privateKey());
  }

  public Certificate certify(int address) {
    byte[] seed = seedOf(address);
    return Certificate.issue(
        privateKey(),
        address,
        Curves.agreementPublicKey(Derive.agreementKey(seed)),
        signingPublicKey(Derive.signingKey(seed)));
  }

  /** Makes identities. Their certificates are slow to sign, so that waits until they are needed. */
  public BiFunction<Integer, Boolean, Identity> issuer() {
    Supplier<byte[]> key = once(this::publicKey);
    Supplier<List<Certificate>> known = once(() -> wellKnown.stream().map(this::certify).toList());
    Set<Integer> shutOut = Set.copyOf(revoked);
    Set<Integer> exempt = Set.copyOf(unprotected);
    return (address, gateway) ->
        new Identity(
            seedOf(address),
            readingSecretOf(address, gateway),
            once(() -> new Identity.Certificates(key.get(), certify(address), known.get())),
            order,
            shutOut,
            exempt,
            retired);
  }

  private static <T> Supplier<T> once(Supplier<T> maker) {
    List<T> made = new ArrayList<>(1);
    return () -> {
      if (made.isEmpty()) {
        made.add(maker.get());
      }
      return made.get(0);
    };
  }

  /**
   * Shuts nodes out.
   *
   * @param members whether each address of the network is a gateway's
   */
  public Revoked revoke(
      Set<Integer> stolen,
      Map<Integer, Boolean> members,
      NetworkKey current,
      RandomGenerator entropy) {
    boolean gatewayLost = stolen.stream().anyMatch(address -> members.getOrDefault(address, false));
    NetworkKey key = NetworkKey.random((current.id() + 1) % NetworkKey.IDS, entropy);
    Owner after =
        new Owner(
            secret,
            order + 1,
            generation + (gatewayLost ? 1 : 0),
            wellKnown,
            Stream.concat(revoked.stream(), stolen.stream().sorted()).distinct().toList(),
            unprotected,
            new LinkKeys(current, List.of(current), retired)
                .adding(key)
                .sendingWith(key)
                .retiringOthers()
                .retired());
    Revocation revocation =
        Revocation.sign(privateKey(), after.order, entropy.nextLong(), after.revoked);
    Map<Integer, byte[]> wraps = new TreeMap<>();
    members.forEach(
        (address, gateway) -> {
          if (!after.revoked.contains(address)) {
            byte[] readings =
                after.generation == 0 ? new byte[0] : after.readingSecretOf(address, gateway);
            wraps.put(
                address, revocation.wrap(seedOf(address), new Revocation.Keys(key, readings)));
          }
        });
    return new Revoked(new OrderFile(revocation, wraps).sign(privateKey()), after, key);
  }

  /** See {@link ChangeFile#sign}. */
  public byte[] signChange(
      ChangeKind kind, int number, List<ChangeFile.Content> contents, List<Integer> members) {
    return ChangeFile.sign(privateKey(), kind, number, contents, members);
  }

  /**
   * The JDK derives an Ed25519 public key only while it draws a new pair, so it is dealt this one.
   */
  static byte[] signingPublicKey(byte[] privateKey) {
    @SuppressWarnings("serial")
    SecureRandom dealt =
        new SecureRandom() {
          @Override
          public void nextBytes(byte[] bytes) {
            System.arraycopy(privateKey, 0, bytes, 0, bytes.length);
          }
        };
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance("Ed25519");
      generator.initialize(NamedParameterSpec.ED25519, dealt);
      byte[] encoded = generator.generateKeyPair().getPublic().getEncoded();
      return Arrays.copyOfRange(encoded, encoded.length - Curves.KEY_BYTES, encoded.length);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java since 15 has Ed25519", e);
    }
  }
}
