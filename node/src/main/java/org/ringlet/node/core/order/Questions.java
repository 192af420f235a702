package org.ringlet.node.core.order;

import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Takes a question up to the nearest gateway, and the answer back along its trail. That needs no
 * ring, which is the first thing to fail in a mesh that is short of airtime.
 */
final class Questions {
  private static final int UP = 1;

  /** Under load a question waits behind readings, and its asker is slow to repeat it. */
  private static final int HELD_LIFETIMES = 4;

  private final Context context;
  private final Link link;
  private final Uplink uplink;
  private final BiConsumer<Trail, byte[]> onQuestion;
  private final Consumer<byte[]> onAnswer;

  Questions(
      Context context,
      Link link,
      Uplink uplink,
      BiConsumer<Trail, byte[]> onQuestion,
      Consumer<byte[]> onAnswer) {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.onQuestion = onQuestion;
    this.onAnswer = onAnswer;
    link.handle(Kind.ORDER, this::onMessage);
  }

  private void onMessage(Neighbour from, int flags, WireReader in, @Nullable Object tag) {
    Trail trail = Trail.read(in);
    if (flags == UP) {
      WireReader.require(!trail.isFull(), "too many hops");
      pass(trail.from(from), in.address(), in.rest());
    } else {
      answer(trail, in.rest());
    }
  }

  void ask(byte[] question) {
    pass(Trail.EMPTY, context.address, question);
  }

  private void pass(Trail trail, int origin, byte[] question) {
    if (context.gateway) {
      onQuestion.accept(trail, question);
    } else {
      uplink.send(new Ascent(trail, origin, question));
    }
  }

  void answer(Trail trail, byte[] answer) {
    if (trail.isEmpty()) {
      onAnswer.accept(answer);
    } else {
      trail.sendBack(context, link, Kind.ORDER, Purpose.REPORT, answer);
    }
  }

  private final class Ascent implements Uplink.Forwardable {
    private final Trail trail;
    private final int origin;
    private final byte[] question;
    private final long deadlineUs =
        context.nowUs() + HELD_LIFETIMES * context.meshPace().lifetimeUs();

    Ascent(Trail trail, int origin, byte[] question) {
      this.trail = trail;
      this.origin = origin;
      this.question = question;
    }

    @Override
    public WireWriter encode() {
      return trail.write(Kind.ORDER.begin(UP)).i32(origin).bytes(question);
    }

    @Override
    public int headerBytes() {
      return 0;
    }

    @Override
    public Purpose purpose() {
      return Purpose.REPORT;
    }

    @Override
    public int origin() {
      return origin;
    }

    @Override
    public long deadlineUs() {
      return deadlineUs;
    }

    @Override
    public @Nullable Object tag() {
      return null;
    }

    @Override
    public void finish(Outcome outcome) {
      if (outcome.isDrop()) {
        context.count(Counter.CONTROL_DROPPED);
      }
    }
  }
}
