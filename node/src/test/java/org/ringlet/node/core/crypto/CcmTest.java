package org.ringlet.node.core.crypto;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.IntStream;
import javax.crypto.spec.SecretKeySpec;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.eclipse.californium.scandium.dtls.cipher.CCMBlockCipher;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.wire.WireWriter;

class CcmTest {
  private static final HexFormat HEX = HexFormat.of();

  @Test
  void matchesPacketVectorOneOfRfc3610() {
    byte[] frame = new byte[31 + Ccm.TAG_BYTES];
    IntStream.range(0, 31).forEach(i -> frame[i] = (byte) i);
    new Ccm(HEX.parseHex("c0c1c2c3c4c5c6c7c8c9cacbcccdcecf"))
        .seal(HEX.parseHex("00000003020100a0a1a2a3a4a5"), frame, 8);
    assertEquals(
        "0001020304050607588c979a61c663d2f066d0c2c0f989806d5f6b61dac38417e8d12cfdf926e0",
        HEX.formatHex(frame));
  }

  @Property(seed = "1", tries = 300)
  void agreesWithScandium(
      @ForAll @Size(16) byte[] key,
      @ForAll @Size(13) byte[] nonce,
      @ForAll @Size(min = 1, max = 40) byte[] header,
      @ForAll @Size(max = 1200) byte[] body)
      throws GeneralSecurityException {
    byte[] clear = new WireWriter().bytes(header).bytes(body).toBytes();
    byte[] frame = Arrays.copyOf(clear, clear.length + Ccm.TAG_BYTES);
    Ccm ccm = new Ccm(key);
    ccm.seal(nonce, frame, header.length);
    assertArrayEquals(
        CCMBlockCipher.encrypt(new SecretKeySpec(key, "AES"), nonce, header, body, Ccm.TAG_BYTES),
        Arrays.copyOfRange(frame, header.length, frame.length));
    assertTrue(ccm.open(nonce, frame, header.length));
    assertArrayEquals(clear, Arrays.copyOf(frame, clear.length));
  }
}
