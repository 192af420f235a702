package org.ringlet.node.core.change;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ringlet.node.core.crypto.Sha256;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Bytes cut into pages, each of which ends with the hash of the next. Whoever trusts the hash of
 * the first can check every page as it comes, so no relay stores or passes on a false one.
 */
final class Chain {
  /** With its hash and the headers, a page fills one LoRa frame. */
  static final int PAGE_CONTENT_BYTES = 216;

  static final int HASH_BYTES = 16;

  /** All that is needed to fetch and check a chain. */
  record Head(int contentBytes, long hashHigh, long hashLow) {
    static Head read(WireReader in) {
      Head head = new Head(in.varint(), in.i64(), in.i64());
      WireReader.require(head.contentBytes <= OrderFile.MAX_BYTES, "too large");
      return head;
    }

    WireWriter write(WireWriter out) {
      return out.varint(contentBytes).bytes(hash());
    }

    private byte[] hash() {
      return new WireWriter().i64(hashHigh).i64(hashLow).toBytes();
    }

    int pages() {
      return Math.max(1, (contentBytes + PAGE_CONTENT_BYTES - 1) / PAGE_CONTENT_BYTES);
    }
  }

  final Head head;
  private final List<byte[]> pages = new ArrayList<>();

  /** An empty one, to be filled by {@link #add}. */
  Chain(Head head) {
    this.head = head;
  }

  static Chain of(byte[] content) {
    byte[][] pages = new byte[new Head(content.length, 0, 0).pages()][];
    byte[] nextHash = new byte[0];
    for (int page = pages.length - 1; page >= 0; page--) {
      int from = page * PAGE_CONTENT_BYTES;
      int count = Math.min(PAGE_CONTENT_BYTES, content.length - from);
      pages[page] = new WireWriter().bytes(content, from, count).bytes(nextHash).toBytes();
      nextHash = hash(pages[page]);
    }
    WireReader first = new WireReader(nextHash);
    Chain chain = new Chain(new Head(content.length, first.i64(), first.i64()));
    chain.pages.addAll(Arrays.asList(pages));
    return chain;
  }

  private static byte[] hash(byte[] page) {
    return Arrays.copyOf(Sha256.begin().digest(page), HASH_BYTES);
  }

  /** How many pages are here, which is the number of the next. */
  int held() {
    return pages.size();
  }

  boolean isComplete() {
    return pages.size() == head.pages();
  }

  byte[] page(int number) {
    return pages.get(number);
  }

  /** Returns false, and changes nothing, unless this is the true next page. */
  boolean add(byte[] page) {
    if (isComplete()) {
      return false;
    }
    byte[] last = pages.isEmpty() ? null : pages.get(pages.size() - 1);
    byte[] expected =
        last == null ? head.hash() : Arrays.copyOfRange(last, PAGE_CONTENT_BYTES, last.length);
    return Arrays.equals(expected, hash(page)) && pages.add(page);
  }

  /** Of a complete chain. */
  byte[] content() {
    WireWriter out = new WireWriter();
    pages.forEach(page -> out.bytes(page, 0, Math.min(PAGE_CONTENT_BYTES, page.length)));
    return out.toBytes();
  }
}
