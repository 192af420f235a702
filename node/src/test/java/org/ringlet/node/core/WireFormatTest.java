package org.ringlet.node.core;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.stream.Collectors;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.HandClock;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Hello;
import org.ringlet.node.core.frame.Keyring;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.frame.Party;
import org.ringlet.node.core.frame.Session;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** Pins what other releases rely on. If one of these must change, so must the frame's version. */
class WireFormatTest {
  private static final HexFormat HEX = HexFormat.of();
  private static final NetworkKey KEY = new NetworkKey(3, new byte[32]);
  private static final byte[] BODY = {1, 2, 3};

  private static void assertNumbered(String names, Enum<?>[] constants) {
    assertEquals(names, Arrays.stream(constants).map(Enum::name).collect(Collectors.joining(" ")));
  }

  @Test
  void constantsKeepTheirNumbers() {
    assertNumbered("DATA ACK CLOSE", SessionFrame.Type.values());
    assertNumbered("OFFER REQUEST ACCEPT REFUSE", Hello.Step.values());
    assertNumbered(
        "STATE DUPLICATE UPLINK READING RECEIPT FLOW FLOW_ERROR ENVELOPE GROUP WIDEST STREAM CHECKED_IN ORDER CHANGE",
        Kind.values());
    assertNumbered(
        "OPEN OPENED DEAD_END NOTIFY_LEFT NOTIFY_RIGHT ADOPTED TEAR_DOWN BROKEN TWIN PROBE_LEFT PROBE_RIGHT CHECK_IN ANCHOR",
        Envelope.Type.values());
    assertNumbered("ISOLATED CORRECT BROADCAST FEEDBACK", Rules.Status.values());
    assertNumbered("CLOSED REFUSED NO_LISTENER LOST", ReservedStream.Reason.values());
    assertNumbered("CONNECTED REPAIRING ISOLATED", NodeState.Status.values());
  }

  /** Built from docs/wire-format.md with the JDK's HMAC and Scandium's CCM, not with our code. */
  private static String sealed(String purpose, String subject, String nonce, String header)
      throws GeneralSecurityException {
    Mac hmac = Mac.getInstance("HmacSHA256");
    hmac.init(new SecretKeySpec(new byte[32], "HmacSHA256"));
    hmac.update(purpose.getBytes(StandardCharsets.US_ASCII));
    byte[] derived = hmac.doFinal(HEX.parseHex(subject + "01"));
    return header
        + HEX.formatHex(
            org.eclipse.californium.scandium.dtls.cipher.CCMBlockCipher.encrypt(
                new SecretKeySpec(derived, 0, 16, "AES"),
                HEX.parseHex(nonce),
                HEX.parseHex(header),
                BODY,
                8));
  }

  @Test
  void dataAndAcknowledgementsAreAsDocumented() throws GeneralSecurityException {
    Session session =
        new Session(new Party(KEY, 0x9f3a01c2, 99, 7, 42), new Party(KEY, 0x10, 77, 8, 43));
    String ends =
        "9f3a01c2" + "0000000000000063" + "00000007" + "00000010" + "000000000000004d" + "00000008";

    assertEquals(
        sealed(
            "ringlet session key 2",
            ends,
            "00" + "00".repeat(8) + "00000001",
            "51" + "9ef8" + "2a" + "01"),
        HEX.formatHex(session.seal(SessionFrame.Type.DATA, SessionFrame.POLL, BODY)));
    assertEquals(
        sealed(
            "ringlet session key 2",
            ends,
            "01" + "00".repeat(8) + "00010005",
            "54" + "9ef8" + "05"),
        HEX.formatHex(session.sealAck(0x10005, 0, BODY)));
  }

  @Test
  void aHelloIsAsDocumented() throws GeneralSecurityException {
    String sender = "9f3a01c2" + "0000000000000063";
    String header = "4b" + sender + "ac02" + "00000010";

    byte[] frame =
        new OpenFrame(3, 0x9f3a01c2, 99, 300, 0x10).seal(KEY.senderCipher(2, 0x9f3a01c2, 99), BODY);

    assertEquals(
        sealed("ringlet sender key 2", sender, "00".repeat(9) + "0000012c", header),
        HEX.formatHex(frame));
  }

  @Test
  void aBeaconOfVersionOneShowsAnOutdatedNeighbourOnlyIfItIsAuthentic()
      throws GeneralSecurityException {
    String sender = "9f3a01c2" + "0000000000000063";
    byte[] beacon =
        HEX.parseHex(
            sealed(
                "ringlet sender key 1",
                sender,
                "00".repeat(9) + "00000005",
                "23" + sender + "00000005"));
    Context context = new HandClock().context(5, 1);
    Keyring keyring = new Keyring(context, LinkKeys.of(KEY));

    assertEquals(0x9f3a01c2, keyring.senderOfVersionOneBeacon(beacon));
    beacon[beacon.length - 1] ^= 1;
    assertEquals(Addresses.NONE, keyring.senderOfVersionOneBeacon(beacon));
  }

  @Property(seed = "1")
  void varintsReadBack(@ForAll @IntRange(min = 0) int value) {
    assertEquals(value, new WireReader(new WireWriter().varint(value).toBytes()).varint());
  }

  @Property(seed = "1")
  void anAgeIsCloseAndSurvivesBeingPassedOn(@ForAll @LongRange(max = 30_000_000_000L) long us) {
    int code = Age.encode(us);
    assertEquals((double) us, (double) Age.decodeUs(code), Math.max(31_250, (double) us / 32));
    assertEquals(code, Age.encode(Age.decodeUs(code)));
  }
}
