package org.ringlet.node.core.change;

import java.util.List;
import java.util.stream.Stream;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** A whole order of settings or software, as {@code ringlet order} writes it. */
public final class ChangeFile {
  /** What some nodes are to install; {@code label} and {@code targets} are as in {@link Part}. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Content(byte[] bytes, byte[] label, List<Integer> targets) {}

  final Notice notice;

  /** The index, and then each part. */
  final List<Chain> chains;

  /** All of the network's nodes. It tells the gateway whom to wait for, and is never sent. */
  final List<Integer> members;

  /** With these the gateway announces the steps of a {@link Move}. */
  final byte[] tokens;

  private ChangeFile(Notice notice, byte[] tokens, List<Chain> chains, List<Integer> members) {
    this.notice = notice;
    this.tokens = tokens;
    this.chains = chains;
    this.members = members;
  }

  /** With no contents, it only takes the place of the order before it. */
  public static byte[] sign(
      byte[] ownerPrivateKey,
      ChangeKind kind,
      int number,
      List<Content> contents,
      List<Integer> members) {
    List<Part> parts =
        contents.stream()
            .map(each -> new Part(Chain.of(each.bytes).head, each.label, each.targets))
            .toList();
    byte[] index = new WireWriter().list(parts, Part::write).toBytes();
    Chain.Head head = Chain.of(index).head;
    byte[] tokens =
        kind == ChangeKind.SETTINGS
            ? Move.tokensFor(ownerPrivateKey, head.write(new WireWriter().varint(number)).toBytes())
            : new byte[0];
    WireWriter out =
        Notice.sign(ownerPrivateKey, kind, number, head, tokens).write(OrderFile.begin());
    out.bytes(tokens).list(members, WireWriter::i32);
    out.list(
        Stream.concat(Stream.of(index), contents.stream().map(Content::bytes)).toList(),
        (into, bytes) -> into.varint(bytes.length).bytes(bytes));
    return OrderFile.finish(out, ownerPrivateKey);
  }

  /** From a file whose signature has been checked. */
  static ChangeFile read(WireReader in) {
    Notice notice = Notice.read(in);
    byte[] tokens = in.bytes(notice.tokenHashes().length);
    List<Integer> members = in.list(WireReader::address);
    return new ChangeFile(
        notice, tokens, in.list(each -> Chain.of(each.bytes(each.varint()))), members);
  }
}
