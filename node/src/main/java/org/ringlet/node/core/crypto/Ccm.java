package org.ringlet.node.core.crypto;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.wire.WireReader;

/**
 * AES-128 in CCM mode (RFC 3610) with a 13-byte nonce and an 8-byte tag, in place, for one thread.
 *
 * <p>The JDK has no CCM, and Scandium's looks up and initialises a cipher for every message. This
 * keeps the JDK's AES keyed; its tests hold it against Scandium's.
 */
public final class Ccm {
  public static final int KEY_BYTES = 16;
  public static final int NONCE_BYTES = 13;
  public static final int TAG_BYTES = 8;

  private static final int BLOCK = 16;
  private static final int COUNTER_FLAGS = 0x01; // L = 2
  private static final int MAC_FLAGS = 0x59; // a header, M = 8, L = 2

  private final Cipher aes;
  private final byte[] input = new byte[BLOCK];
  private final byte[] mac = new byte[BLOCK];
  private final byte[] pad = new byte[BLOCK];

  @SuppressWarnings("InsecureCryptoUsage") // ECB is how the JDK offers the bare block cipher.
  public Ccm(byte[] key) {
    try {
      aes = Cipher.getInstance("AES/ECB/NoPadding");
      aes.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, "AES"));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java has AES", e);
    }
  }

  /** A type in the first byte, and a counter in the last four. */
  public static byte[] nonce(int type, int counter) {
    byte[] nonce = new byte[NONCE_BYTES];
    nonce[0] = (byte) type;
    ByteBuffer.wrap(nonce).putInt(NONCE_BYTES - Integer.BYTES, counter);
    return nonce;
  }

  /** The header, the encrypted body and the tag. */
  public byte[] seal(byte[] nonce, byte[] header, byte[] body) {
    byte[] frame = Arrays.copyOf(header, header.length + body.length + TAG_BYTES);
    System.arraycopy(body, 0, frame, header.length, body.length);
    seal(nonce, frame, header.length);
    return frame;
  }

  /** The body, or null if the frame is not authentic. The frame itself is left as it was. */
  public @Nullable WireReader read(byte[] nonce, byte[] frame, int headerBytes) {
    byte[] clear = frame.clone();
    return clear.length >= headerBytes + TAG_BYTES && open(nonce, clear, headerBytes)
        ? new WireReader(clear, headerBytes, clear.length - TAG_BYTES)
        : null;
  }

  /** Encrypts what lies between a header (never empty) and the last 8 bytes, which get the tag. */
  public void seal(byte[] nonce, byte[] frame, int headerBytes) {
    int end = frame.length - TAG_BYTES;
    authenticate(nonce, frame, headerBytes, end);
    crypt(nonce, frame, headerBytes, end);
    System.arraycopy(mac, 0, frame, end, TAG_BYTES);
  }

  /** Decrypts a sealed frame. If this returns false, the frame's content is rubbish. */
  public boolean open(byte[] nonce, byte[] frame, int headerBytes) {
    int end = frame.length - TAG_BYTES;
    crypt(nonce, frame, headerBytes, end);
    authenticate(nonce, frame, headerBytes, end);
    int difference = 0;
    for (int i = 0; i < TAG_BYTES; i++) {
      difference |= mac[i] ^ frame[end + i];
    }
    return difference == 0;
  }

  /** Leaves the encrypted tag in {@link #mac}. */
  private void authenticate(byte[] nonce, byte[] frame, int headerBytes, int end) {
    encryptNonce(MAC_FLAGS, nonce, end - headerBytes, mac);
    mac[0] ^= (byte) (headerBytes >>> 8);
    mac[1] ^= (byte) headerBytes;
    int first = Math.min(headerBytes, BLOCK - 2);
    chain(frame, 0, first, 2);
    for (int at = first; at < headerBytes; at += BLOCK) {
      chain(frame, at, Math.min(BLOCK, headerBytes - at), 0);
    }
    for (int at = headerBytes; at < end; at += BLOCK) {
      chain(frame, at, Math.min(BLOCK, end - at), 0);
    }
    encryptNonce(COUNTER_FLAGS, nonce, 0, pad);
    for (int i = 0; i < TAG_BYTES; i++) {
      mac[i] ^= pad[i];
    }
  }

  private void chain(byte[] frame, int from, int count, int offset) {
    System.arraycopy(mac, 0, input, 0, BLOCK);
    for (int i = 0; i < count; i++) {
      input[offset + i] ^= frame[from + i];
    }
    encrypt(input, mac);
  }

  /** The counter blocks do not depend on each other, so the cipher takes them all in one call. */
  private void crypt(byte[] nonce, byte[] frame, int from, int end) {
    int blocks = (end - from + BLOCK - 1) / BLOCK;
    byte[] counters = new byte[blocks * BLOCK];
    for (int block = 0; block < blocks; block++) {
      formatNonce(COUNTER_FLAGS, nonce, block + 1, counters, block * BLOCK);
    }
    byte[] keyStream = new byte[counters.length];
    encrypt(counters, keyStream);
    for (int at = from; at < end; at++) {
      frame[at] ^= keyStream[at - from];
    }
  }

  private void encryptNonce(int flags, byte[] nonce, int number, byte[] output) {
    formatNonce(flags, nonce, number, input, 0);
    encrypt(input, output);
  }

  private static void formatNonce(int flags, byte[] nonce, int number, byte[] into, int at) {
    into[at] = (byte) flags;
    System.arraycopy(nonce, 0, into, at + 1, NONCE_BYTES);
    into[at + BLOCK - 2] = (byte) (number >>> 8);
    into[at + BLOCK - 1] = (byte) number;
  }

  private void encrypt(byte[] blocks, byte[] output) {
    try {
      aes.update(blocks, 0, blocks.length, output, 0);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("whole blocks fit in as many", e);
    }
  }
}
