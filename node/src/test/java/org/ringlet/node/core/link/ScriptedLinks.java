package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.HandClock;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One node under test, and neighbours that do only what the test tells them. Each neighbour is a
 * bare link layer, so the frames are real, and hears nobody but that node.
 */
public final class ScriptedLinks {
  public static final long SECOND_US = Pace.SECOND_US;
  public static final RadioProfile SLOW =
      new RadioProfile(
          "lora", 254, bytes -> 25_000 + 1500L * bytes, 80_000, true, AirtimeRule.UNLIMITED);

  private static final long SEED = 12;
  private static final Reception HEARD = Reception.of(Radio.EVERYONE, 1_000_000);

  /** A message that a neighbour has got from the node under test. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Received(Kind kind, int flags, byte[] bytes) {
    public WireReader body() {
      return new WireReader(bytes);
    }
  }

  /** A frame that a station has put on the air. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Sent(long atUs, Purpose purpose, byte[] frame) {}

  public final Station node;
  private final HandClock clock = new HandClock();
  private final SplittableRandom random = new SplittableRandom(SEED);
  private final NetworkKey key = NetworkKey.random(0, random);
  private final RadioProfile radio;
  private final List<Station> stations = new ArrayList<>();

  public ScriptedLinks(int address) {
    this(address, HandClock.RADIO);
  }

  public ScriptedLinks(int address, RadioProfile radio) {
    System.out.println("seed " + SEED);
    this.radio = radio;
    this.node = new Station(address);
  }

  public class Station {
    public final Context context;
    public final Link link;
    public final List<Sent> sent = new ArrayList<>();

    /** Its frames of these purposes are lost. */
    public Predicate<Purpose> loses = purpose -> false;

    /** How many of its next frames carrier sense holds back. */
    public int busyFrames;

    private byte[] onAir;
    private boolean lost;
    private long doneUs = Timers.NEVER;

    Station(int address) {
      context =
          new Context(
              address,
              Role.RELAY,
              new Timers(clock),
              new Counters(),
              Tap.NONE,
              Pace.of(radio),
              random.split());
      link = new Link(context, LinkKeys.of(key), () -> {});
      Governor governor =
          new Governor(radio, new MemoryStorage(), context.timers, context.counters);
      link.addRadio(
          radio,
          governor,
          (index, frame, station, sense, purpose, tag) -> {
            onAir = busyFrames-- > 0 ? null : frame;
            lost = loses.test(purpose);
            doneUs = clock.nowUs + radio.airtimeUs(frame.length);
            if (onAir != null) {
              sent.add(new Sent(clock.nowUs, purpose, frame));
            }
          });
      stations.add(this);
    }

    public long count(Counter counter) {
      return context.counters.get(counter);
    }

    public List<Sent> sent(Purpose purpose) {
      return sent.stream().filter(each -> each.purpose == purpose).toList();
    }

    public void hear(byte[] frame) {
      link.onFrame(0, frame, HEARD, null);
    }

    private void step() {
      if (doneUs <= clock.nowUs) {
        doneUs = Timers.NEVER;
        byte[] frame = onAir;
        link.onTransmitted(0, frame != null);
        if (frame != null && !lost) {
          (equals(node) ? List.copyOf(stations.subList(1, stations.size())) : List.of(node))
              .forEach(other -> other.hear(frame));
        }
      }
      while (context.timers.fireNext()) {}
    }
  }

  public final class Peer extends Station {
    public final List<Received> inbox = new ArrayList<>();

    /** Its byte for the node in beacons and states, and the last that it got from the node. */
    public int mark;

    public int heardMark;
    private final Map<Integer, byte[]> sections = new HashMap<>();
    private final Map<Integer, byte[]> heard = new HashMap<>();

    private Peer(int address) {
      super(address);
      for (Kind kind : EnumSet.complementOf(EnumSet.of(Kind.STATE))) {
        link.handle(
            kind, (from, flags, body, tag) -> inbox.add(new Received(kind, flags, body.rest())));
      }
      IntStream.range(0, 4).forEach(number -> link.advertise(new Section(number)));
    }

    /** This neighbour as the node under test has it, or null. */
    public Neighbour asNeighbour() {
      return node.link.neighbour(context.address);
    }

    public Peer set(int section, WireWriter variables) {
      sections.put(section, variables.toBytes());
      return this;
    }

    /** Says that it is correct in a tree of shortest paths; the root is for the election. */
    public Peer setDistance(int distance, int root) {
      WireWriter section = new WireWriter().u8(1).u16(distance).u8(255).u8(0);
      return root == Addresses.NONE ? set(0, section) : set(1, section.i32(root));
    }

    /** Exchanges variables with the node now. */
    public void poll() {
      link.poll(link.neighbour(node.context.address));
      settle();
    }

    public WireReader heard(int section) {
      return new WireReader(heard.get(section));
    }

    public void send(WireWriter message) {
      Neighbour to = link.neighbour(node.context.address);
      link.send(to, Outgoing.control(context, Priority.LINK, Purpose.DATA, message));
      settle();
    }

    /** Empties the inbox. */
    public List<Received> take() {
      List<Received> all = List.copyOf(inbox);
      inbox.clear();
      return all;
    }

    /** Asks the node for a session, once it has heard its beacon. */
    public Peer greet(Motive motive) {
      while (link.contacts().isEmpty()) {
        node.link.announce();
        pass(context.pace.beaconMinUs());
      }
      link.greet(link.contacts().get(0), motive, 0);
      settle();
      return this;
    }

    public void close() {
      link.close(link.neighbour(node.context.address));
      settle();
    }

    private final class Section implements Advertiser {
      private final int number;

      Section(int number) {
        this.number = number;
      }

      @Override
      public int section() {
        return number;
      }

      @Override
      public void writeSection(WireWriter out) {
        out.bytes(sections.getOrDefault(number, new byte[0]));
      }

      @Override
      public int markFor(Neighbour neighbour) {
        return mark;
      }

      @Override
      public void readSection(Neighbour from, WireReader in, int itsMark) {
        heard.put(number, in.rest());
        heardMark = itsMark;
      }
    }
  }

  /** A node in range that has no session yet. */
  public Peer stranger(int address) {
    return new Peer(address);
  }

  public Peer connect(int address) {
    return stranger(address).greet(Motive.NEEDED);
  }

  public long nowUs() {
    return clock.nowUs;
  }

  /** Long enough for a few exchanges, and shorter than any protocol's timer. */
  public void settle() {
    pass(16 * node.context.pace.slotUs());
  }

  public void pass(long us) {
    long endUs = clock.nowUs + us;
    while (true) {
      long nextUs = Timers.NEVER;
      for (Station station : stations) {
        nextUs =
            Math.min(nextUs, Math.min(station.doneUs, station.context.timers.nextDeadlineUs()));
      }
      clock.nowUs = Math.max(clock.nowUs, Math.min(nextUs, endUs));
      stations.forEach(station -> station.context.timers.readClock());
      if (nextUs > endUs) {
        return;
      }
      stations.forEach(Station::step);
    }
  }
}
