package org.ringlet.sim.bench;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import javax.crypto.spec.SecretKeySpec;
import org.eclipse.californium.scandium.dtls.cipher.CCMBlockCipher;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.NodeConfig;
import org.ringlet.node.core.Platform;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.mac.Transmitter;

/**
 * One node relaying 64-byte uplink frames: it opens each, acknowledges it, seals it anew, and opens
 * the next hop's acknowledgement.
 *
 * <p>Only the relay is timed. All that it was told in a run of three nodes is recorded, and played
 * to a fresh node with the same seed, which therefore holds the same sessions.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.SingleShotTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@OperationsPerInvocation(Relay.FRAMES)
@Warmup(iterations = 10)
@Measurement(iterations = 10)
@Fork(2)
public class Relay {
  static final int FRAMES = 100_000;

  private static final int FRAME_BYTES = 64;
  private static final int UPLINK_OVERHEAD_BYTES = 19;
  private static final NetworkKey KEY = new NetworkKey(0, new byte[NetworkKey.BYTES]);
  private static final Reception HEARD = Reception.of(Radio.EVERYONE, 1_000_000);
  private static final RadioProfile RADIO =
      new RadioProfile("bench", 1200, bytes -> 1000, 20_000, false, AirtimeRule.UNLIMITED);

  private record Call(long atUs, Consumer<Node> action) {}

  private final List<Call> recording = new ArrayList<>();
  private final Node[] line = new Node[3];
  private final long[] alarmsUs = new long[3];
  private final ArrayDeque<Runnable> air = new ArrayDeque<>();
  private long nowUs;
  private Node relay;
  private int relayed;

  public static void main(String[] arguments) throws RunnerException {
    new Runner(new OptionsBuilder().include(Relay.class.getName()).build()).run();
  }

  private Node boot(int place, Transmitter radio, LongConsumer alarm) throws IOException {
    NodeConfig config =
        new NodeConfig(
            new Address(place + 1),
            place == 0 ? Role.GATEWAY : Role.RELAY,
            List.of(KEY),
            null,
            List.of(RADIO));
    return new Node(
        config,
        new Platform(
            () -> nowUs, new SplittableRandom(place), new MemoryStorage(), radio, alarm, Tap.NONE));
  }

  private void call(int place, Consumer<Node> action) {
    if (place == 1) {
      recording.add(new Call(nowUs, action));
    }
    if (place >= 0 && place < line.length) {
      action.accept(line[place]);
    }
  }

  @Setup(Level.Trial)
  public void record() throws IOException {
    for (int i = 0; i < line.length; i++) {
      int place = i;
      line[i] =
          boot(
              i,
              (radio, frame, station, sense, purpose, tag) -> air.add(() -> deliver(place, frame)),
              atUs -> alarmsUs[place] = atUs);
    }
    for (int step = -20_000; step < FRAMES; step++, nowUs += step < 0 ? 1000 : 5) {
      if (step >= 0) {
        line[2].sendToGateway(
            Ports.DISCARD, new byte[FRAME_BYTES - UPLINK_OVERHEAD_BYTES], outcome -> {});
      }
      for (int place = 0; place < line.length; place++) {
        if (alarmsUs[place] <= nowUs) {
          call(place, Node::poll);
        }
      }
      while (!air.isEmpty()) {
        air.remove().run();
      }
    }
  }

  private void deliver(int from, byte[] frame) {
    call(from, node -> node.onTransmitted(0, true));
    call(from - 1, node -> node.onFrame(0, frame, HEARD, null));
    call(from + 1, node -> node.onFrame(0, frame, HEARD, null));
  }

  @Setup(Level.Iteration)
  public void restart() throws IOException {
    nowUs = 0;
    relayed = 0;
    relay =
        boot(
            1,
            (radio, frame, station, sense, purpose, tag) ->
                relayed += purpose == Purpose.DATA && frame.length >= FRAME_BYTES ? 1 : 0,
            atUs -> {});
  }

  @Benchmark
  public int relay() {
    for (Call call : recording) {
      nowUs = call.atUs;
      call.action.accept(relay);
    }
    if (relayed < FRAMES) {
      throw new IllegalStateException("only " + relayed + " frames were relayed");
    }
    return relayed;
  }

  /** For comparison with the next: sealing frames for several neighbours' keys in turn. */
  @Benchmark
  public byte[] sealWithCcm() {
    Ccm[] ciphers = {KEY.senderCipher(Frame.VERSION, 1, 1), KEY.senderCipher(Frame.VERSION, 2, 1)};
    byte[] frame = new byte[FRAME_BYTES];
    for (int i = 0; i < FRAMES; i++) {
      ciphers[i % 2].seal(new byte[Ccm.NONCE_BYTES], frame, 8);
    }
    return frame;
  }

  @Benchmark
  public byte[] sealWithScandium() throws GeneralSecurityException {
    SecretKeySpec[] keys = {
      new SecretKeySpec(new byte[16], "AES"),
      new SecretKeySpec(HexFormat.of().parseHex("01".repeat(16)), "AES")
    };
    byte[] sealed = {};
    for (int i = 0; i < FRAMES; i++) {
      sealed =
          CCMBlockCipher.encrypt(
              keys[i % 2],
              new byte[Ccm.NONCE_BYTES],
              new byte[8],
              new byte[FRAME_BYTES - 16],
              Ccm.TAG_BYTES);
    }
    return sealed;
  }
}
