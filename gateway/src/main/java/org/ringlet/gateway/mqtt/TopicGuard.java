package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * What a broker sends, with question marks in place of a topic's bytes that Paho would refuse.
 *
 * <p>The receiver thread of Paho 1.2.5 dies on an emoji, a control character or broken UTF-8 in a
 * topic (its issues 818 and 905), and on a retained message it would do so at every connect.
 * Lengths are unchanged, so the message is still acknowledged and its sender is answered.
 */
final class TopicGuard extends InputStream {
  private static final int PUBLISH = 3;
  private static final int MAX_LENGTH_BYTES = 4;
  private static final int MORE_LENGTH = 0x80;
  private static final int MAX_HEAD_BYTES = 1 + MAX_LENGTH_BYTES + Short.BYTES + 0xffff;
  private static final int FIRST_REFUSED_POINT = 0xfdd0;

  private final InputStream broker;

  /** A packet up to the end of its topic. Paho's reads time out, and what has come stays here. */
  private final byte[] head = new byte[MAX_HEAD_BYTES];

  private int headBytes;
  private ByteBuffer checked = ByteBuffer.allocate(0);
  private int restBytes;

  TopicGuard(InputStream broker) {
    this.broker = new BufferedInputStream(broker);
  }

  static boolean pahoAccepts(int codePoint) {
    return codePoint < FIRST_REFUSED_POINT && !Character.isISOControl(codePoint);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (length == 0) {
      return 0;
    }
    if (!checked.hasRemaining() && restBytes == 0) {
      readHead();
    }
    if (checked.hasRemaining()) {
      int count = Math.min(length, checked.remaining());
      checked.get(into, offset, count);
      return count;
    }
    int count = broker.read(into, offset, Math.min(length, restBytes));
    restBytes -= Math.max(0, count);
    return count;
  }

  /** May be cut short by a timeout and called again. */
  private void readHead() throws IOException {
    int end = 1;
    int bodyBytes = 0;
    int digit;
    do {
      if (end > MAX_LENGTH_BYTES) {
        throw new IOException("the broker sent a packet with a malformed length");
      }
      digit = headByte(end);
      bodyBytes |= (digit & ~MORE_LENGTH) << (7 * (end - 1));
      end++;
    } while ((digit & MORE_LENGTH) != 0);

    if (headByte(0) >> 4 == PUBLISH) {
      int topicBytes = (headByte(end) << 8) | headByte(end + 1);
      int start = end + Short.BYTES;
      end = start + topicBytes;
      bodyBytes -= Short.BYTES + topicBytes;
      if (bodyBytes < 0) {
        throw new IOException("the broker sent a topic that is longer than its packet");
      }
      fillHead(end);
      maskTopic(start, end);
    }
    checked = ByteBuffer.wrap(head, 0, end);
    restBytes = bodyBytes;
    headBytes = 0;
  }

  /** Broken UTF-8 decodes to U+FFFD, which is refused too. ASCII keeps the topic's levels. */
  private void maskTopic(int start, int end) {
    String topic = new String(Arrays.copyOfRange(head, start, end), UTF_8);
    if (topic.codePoints().allMatch(TopicGuard::pahoAccepts)) {
      return;
    }
    for (int i = start; i < end; i++) {
      if (head[i] < ' ' || head[i] > '~') {
        head[i] = '?';
      }
    }
  }

  private int headByte(int index) throws IOException {
    fillHead(index + 1);
    return Byte.toUnsignedInt(head[index]);
  }

  private void fillHead(int wantedBytes) throws IOException {
    while (headBytes < wantedBytes) {
      int count = broker.read(head, headBytes, wantedBytes - headBytes);
      if (count < 0) {
        throw new EOFException("the broker has closed the connection");
      }
      headBytes += count;
    }
  }

  @Override
  public int available() throws IOException {
    return checked.remaining() + broker.available();
  }

  @Override
  public void close() throws IOException {
    broker.close();
  }
}
