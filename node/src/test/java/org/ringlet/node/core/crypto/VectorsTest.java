package org.ringlet.node.core.crypto;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class VectorsTest {
  private static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits);
  }

  @Test
  void hkdfGivesTheFirstCaseOfRfc5869() {
    byte[] key = Hkdf.extract(hex("000102030405060708090a0b0c"), hex("0b".repeat(22)));

    assertArrayEquals(hex("077709362c2e32df0ddc3f0dc47bba6390b6c73bb50f9c3122ec844ad7c2b3e5"), key);
    assertArrayEquals(
        hex("3cb25f25faacd57a90434f64d0362f2a2d2d0a90cf1a5a4c5db02d56ecc4c5bf"),
        Hkdf.expand(key, hex("f0f1f2f3f4f5f6f7f8f9")));
  }

  @Test
  void x25519GivesSection6OfRfc7748() {
    byte[] alice = hex("77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a");

    assertArrayEquals(
        hex("8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a"),
        Curves.agreementPublicKey(alice));
    assertArrayEquals(
        hex("4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742"),
        Curves.agree(
            alice, hex("de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f")));
  }

  @Test
  void ed25519GivesTheSecondTestOfRfc8032() {
    byte[] publicKey = hex("3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c");
    byte[] signature =
        Curves.sign(
            hex("4ccd089b28ff96da9db6c346ec114e0f5b8a319f35aba624da8cf6ed4fb8a6fb"), hex("72"));

    assertArrayEquals(
        hex(
            "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
                + "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00"),
        signature);
    assertTrue(Curves.verify(publicKey, hex("72"), signature));
    assertFalse(Curves.verify(publicKey, hex("73"), signature));
    assertFalse(Curves.verify(hex("ff".repeat(32)), hex("72"), signature));
  }

  /** The manual's vectors were made with Python's hmac, from the manual's own description. */
  @Test
  void eachDerivationGivesTheManualsVector() throws IOException {
    byte[] key = new byte[Hkdf.BYTES];
    IntStream.range(0, key.length).forEach(i -> key[i] = (byte) i);
    byte[] message = {4, 5};
    Map<String, byte[]> derived =
        Map.of(
            "X25519 key", Derive.agreementKey(key),
            "Ed25519 key", Derive.signingKey(key),
            "Reading key", Derive.readingKey(key, 1),
            "Stream key", Derive.streamKey(key, 3),
            "Receipt's seal", Derive.receiptTag(key, 3, message),
            "Confirmation's tag", Derive.confirmationTag(key, message),
            "Status tag", Derive.statusTag(key, message),
            "Pair key", Derive.pairKey(key, 1, hex("06".repeat(12)), 2, hex("07".repeat(12))),
            "Move's token", Derive.moveToken(key, message),
            "Wrap key", Derive.wrapKey(key, message));
    List<String> manual = Files.readAllLines(Path.of("../docs/wire-format.md"));

    derived.forEach(
        (name, bytes) -> {
          String end = "`" + HexFormat.of().formatHex(bytes) + "` |";
          assertTrue(
              manual.stream().anyMatch(row -> row.startsWith("| " + name) && row.endsWith(end)),
              name);
        });
  }
}
