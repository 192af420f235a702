package org.ringlet.node.capture;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import org.ringlet.node.core.wire.WireWriter;

/** Writes pcapng. Each packet names its dissector, so that Wireshark needs no setting. */
final class Pcapng {
  private static final int SECTION = 0x0a0d0d0a;
  private static final int INTERFACE = 1;
  private static final int PACKET = 6;
  private static final int BYTE_ORDER_MARK = 0x1a2b3c4d;
  private static final int LINKTYPE_WIRESHARK_UPPER_PDU = 252;
  private static final int OPTION_NAME = 2;
  private static final int OPTION_FLAGS = 2;
  private static final int INBOUND = 1;
  private static final int OUTBOUND = 2;
  private static final int TAG_DISSECTOR = 12;
  private static final byte[] DISSECTOR = "ringlet\0".getBytes(UTF_8);
  private static final int VERSION = 1;

  private Pcapng() {}

  /** The start of a file. Packets name their interface by its place in this list. */
  static byte[] header(List<String> interfaces) {
    WireWriter file = new WireWriter();
    file.bytes(block(SECTION, new WireWriter().i32(BYTE_ORDER_MARK).u16(1).u16(0).i64(-1)));
    for (String each : interfaces) {
      byte[] name = each.getBytes(UTF_8);
      WireWriter body = new WireWriter().u16(LINKTYPE_WIRESHARK_UPPER_PDU).u16(0).i32(0);
      file.bytes(block(INTERFACE, pad(body.u16(OPTION_NAME).u16(name.length).bytes(name)).i32(0)));
    }
    return file.toBytes();
  }

  static byte[] packet(int onInterface, long timeUs, boolean sent, boolean clear, byte[] frame) {
    WireWriter data = new WireWriter().u16(TAG_DISSECTOR).u16(DISSECTOR.length).bytes(DISSECTOR);
    data.i32(0).u8(VERSION).u8(clear ? 1 : 0).bytes(frame);
    WireWriter body = new WireWriter().i32(onInterface).i64(timeUs);
    pad(body.i32(data.size()).i32(data.size()).bytes(data.toBytes()));
    return block(PACKET, body.u16(OPTION_FLAGS).u16(4).i32(sent ? OUTBOUND : INBOUND).i32(0));
  }

  private static WireWriter pad(WireWriter out) {
    return out.bytes(new byte[-out.size() & 3]);
  }

  private static byte[] block(int type, WireWriter body) {
    int length = body.size() + 12;
    return new WireWriter().i32(type).i32(length).bytes(body.toBytes()).i32(length).toBytes();
  }
}
