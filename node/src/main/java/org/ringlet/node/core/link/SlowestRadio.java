package org.ringlet.node.core.link;

import java.util.LinkedHashMap;
import java.util.Map;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Tells every node the pace of the slowest radio in its mesh, so that one on Wi-Fi does not flood a
 * LoRa link with retries, nor give up before an answer could come. A node passes on the slowest
 * pace that it has or hears of, with the hops to where it is; when that radio is gone, the hops
 * count up to a limit and the news dies out.
 */
public final class SlowestRadio implements Advertiser, LinkListener {
  private static final int MAX_HOPS = 32;
  private static final int MAX_BEAT_MS = 60_000;

  private record News(int slotMs, int beatMs, int hops) {
    static final News NONE = new News(0, 0, 0);

    boolean outranks(News other) {
      return beatMs != other.beatMs ? beatMs > other.beatMs : hops < other.hops;
    }
  }

  private final Context context;
  private final Link link;
  private final News own;
  private final Map<Neighbour, News> heard = new LinkedHashMap<>();
  private News slowest;

  public SlowestRadio(Context context, Link link) {
    this.context = context;
    this.link = link;
    Pace pace = context.pace;
    this.own = pace.isSlow() ? new News(toMs(pace.slotUs()), toMs(pace.beatUs()), 0) : News.NONE;
    this.slowest = own;
    link.advertise(this);
    link.listen(this);
  }

  private static int toMs(long us) {
    return (int) Math.min(MAX_BEAT_MS, us / 1000);
  }

  @Override
  public int section() {
    return Sections.SLOWEST_RADIO;
  }

  /** Where all radios are alike, nothing is said. */
  @Override
  public void writeSection(WireWriter out) {
    if (slowest.beatMs > toMs(link.fastestPace().beatUs())) {
      out.u16(slowest.slotMs).u16(slowest.beatMs).u8(slowest.hops);
    }
  }

  @Override
  public void readSection(Neighbour from, WireReader in, int mark) {
    News news = new News(in.u16(), in.u16(), in.u8() + 1);
    WireReader.require(
        news.slotMs > 0 && news.slotMs <= news.beatMs && news.beatMs <= MAX_BEAT_MS, "not a pace");
    heard.put(from, news);
    onRecheck();
  }

  @Override
  public void onSectionMissing(Neighbour from) {
    onDown(from);
  }

  @Override
  public void onDown(Neighbour neighbour) {
    if (heard.remove(neighbour) != null) {
      onRecheck();
    }
  }

  @Override
  public void onRecheck() {
    News former = slowest;
    slowest = own;
    for (News news : heard.values()) {
      slowest = news.hops <= MAX_HOPS && news.outranks(slowest) ? news : slowest;
    }
    if (!slowest.equals(former)) {
      context.setMeshPace(
          slowest.equals(own)
              ? context.pace
              : Pace.of(1000L * slowest.slotMs, 1000L * slowest.beatMs));
      if (slowest.beatMs > former.beatMs) {
        link.announceSoon();
      }
    }
  }

  public void corrupt(Noise noise) {
    heard.replaceAll((from, news) -> new News(1, 1 + noise.upTo(1000), noise.upTo(MAX_HOPS)));
  }
}
