package org.ringlet.node.core.ring;

import java.util.ArrayList;
import java.util.List;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Route;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Finds two live nodes with one address, however far apart: both notify the same ring neighbours.
 *
 * <p>Two boots of an address are normally a restart, perhaps with messages out of order. But a boot
 * that has ended never answers again, so fresh answers from one, the other and the first once more
 * prove twins. One of them is then told to step aside.
 */
final class Twins implements Router.Listener {
  private static final int QUESTION = 0;
  private static final int ANSWER = 1;
  private static final int VERDICT = 2;

  private final Context context;
  private final Link link;
  private final Router router;
  private final Runnable onAddressTaken;

  /** To the first and the second; empty while no inquiry runs. */
  private List<Route> routes = List.of();

  private final List<Integer> answers = new ArrayList<>();
  private int challenge;
  private long startedUs;

  Twins(Context context, Link link, Router router, Runnable onAddressTaken) {
    this.context = context;
    this.link = link;
    this.router = router;
    this.onAddressTaken = onAddressTaken;
  }

  /** One address has spoken under different boots by these two routes. */
  void inquire(Route first, Route second) {
    if (routes.isEmpty() || context.nowUs() - startedUs > context.meshPace().lifetimeUs()) {
      routes = List.of(first, second);
      answers.clear();
      startedUs = context.nowUs();
      ask();
    }
  }

  /** This node would take a far twin for its neighbour, and send the answers to the wrong one. */
  @Override
  public void onReceived(Envelope envelope) {
    Neighbour namesake = Ring.isNotification(envelope) ? link.neighbour(envelope.origin()) : null;
    if (namesake != null && Ring.bootOf(envelope) != (int) namesake.bootId()) {
      Route far = envelope.wayBack();
      if (far.hops() > 1) {
        inquire(Route.link(context.address, namesake.address(), namesake.cost()), far);
      }
    }
  }

  private void ask() {
    challenge = context.random.nextInt();
    send(routes.get(answers.size() % 2), QUESTION, challenge, 0);
  }

  /** Strictly, since a relay's shortcut might lead to the other twin. */
  private void send(Route route, int step, int number, int boot) {
    byte[] body = new WireWriter().u8(step).i32(number).i32(boot).toBytes();
    router.sendStrictly(Envelope.Type.TWIN, route, null, body);
  }

  @Override
  public void onArrived(Envelope envelope) {
    if (envelope.type != Envelope.Type.TWIN || envelope.origin() == context.address) {
      return;
    }
    WireReader in = envelope.body();
    int step = in.u8();
    int number = in.i32();
    int boot = in.i32();
    if (step == QUESTION) {
      send(envelope.wayBack(), ANSWER, number, (int) context.bootId);
    } else if (step == VERDICT && boot == (int) context.bootId) {
      onAddressTaken.run();
    } else if (step == ANSWER && number == challenge && !routes.isEmpty()) {
      onAnswer(boot);
    }
  }

  private void onAnswer(int boot) {
    answers.add(boot);
    if (answers.size() == 1 || (answers.size() == 2 && answers.get(0) != boot)) {
      ask();
      return;
    }
    if (answers.size() == 3 && answers.get(0) == boot) {
      context.count(Counter.DUPLICATE_ADDRESSES);
      int loser = Context.yields(boot, answers.get(1)) ? 0 : 1;
      send(routes.get(loser), VERDICT, challenge, answers.get(loser));
    }
    routes = List.of();
  }
}
