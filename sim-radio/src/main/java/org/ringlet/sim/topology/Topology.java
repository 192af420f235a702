package org.ringlet.sim.topology;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * An immutable network. A node's index is its place in {@link #nodes()}. Every linked pair has both
 * of its directions in {@link #links()}; one that is not heard has a pdr of 0.
 */
public final class Topology {
  public static final int MAX_NODES = 20_000;
  public static final int MAX_PAIRS = 1_000_000;

  private static final Comparator<Link> BY_ENDS =
      Comparator.comparingInt(Link::from).thenComparingInt(Link::to);

  private final List<Site> nodes;
  private final Map<String, Integer> indices;
  private final List<Link> links;
  private final List<LinkChange> changes;
  private final List<String> warnings;
  private final boolean linksFromPositions;

  private Topology(Builder builder) {
    nodes = List.copyOf(builder.nodes);
    indices = new HashMap<>(builder.indices);
    links = List.copyOf(builder.links.values());
    changes = builder.changes.stream().sorted(Comparator.comparingLong(LinkChange::atUs)).toList();
    warnings = List.copyOf(builder.warnings);
    linksFromPositions = builder.linksFromPositions;
  }

  public static Builder builder() {
    return new Builder();
  }

  public List<Site> nodes() {
    return nodes;
  }

  public int size() {
    return nodes.size();
  }

  public String name(int index) {
    return nodes.get(index).name();
  }

  public List<String> names() {
    return nodes.stream().map(Site::name).toList();
  }

  /** -1 where no node has exactly this name. */
  public int indexOf(String name) {
    return indices.getOrDefault(name, -1);
  }

  /** Ordered by sender, then by receiver. */
  public List<Link> links() {
    return links;
  }

  public Optional<Link> link(int from, int to) {
    int place =
        from == to ? -1 : Collections.binarySearch(links, new Link(from, to, 0, 1, null), BY_ENDS);
    return place < 0 ? Optional.empty() : Optional.of(links.get(place));
  }

  public double pdr(int from, int to) {
    return link(from, to).map(Link::pdr).orElse(0.0);
  }

  public int pairCount() {
    return links.size() / 2;
  }

  /** In time order. */
  public List<LinkChange> changes() {
    return changes;
  }

  /** What was assumed or left out while reading; for the user. */
  public List<String> warnings() {
    return warnings;
  }

  /** If so, every node has a position, and the links are those of {@link PathLoss#connect}. */
  public boolean linksFromPositions() {
    return linksFromPositions;
  }

  /** If so, a link's delivery is not known until {@link PathLoss#rate} has given it one. */
  public boolean linksBySignal() {
    return !linksFromPositions && links.stream().anyMatch(link -> link.receivedDbm() != null);
  }

  /**
   * The same positions without links, ordered by place and projected around the first.
   *
   * @param atOnePlace orders the sites that share a place and an antenna height
   */
  public Topology inOrderOfPlace(Comparator<Site> atOnePlace) {
    boolean onEarth = nodes.stream().allMatch(site -> site.latLon() != null);
    Function<Site, Position> place =
        site ->
            onEarth && site.latLon() != null
                ? new Position(site.latLon().longitude(), site.latLon().latitude())
                : Objects.requireNonNull(site.position());
    List<Site> sorted =
        nodes.stream()
            .sorted(
                Comparator.comparing(
                        place,
                        Comparator.comparingDouble(Position::xM).thenComparingDouble(Position::yM))
                    .thenComparing(site -> Objects.requireNonNullElse(site.antennaHeightM(), 0.0))
                    .thenComparing(atOnePlace))
            .toList();
    LatLon origin = onEarth ? sorted.get(0).latLon() : null;
    Builder builder = new Builder().linksFromPositions();
    for (Site site : sorted) {
      LatLon latLon = site.latLon();
      builder.node(origin == null || latLon == null ? site : site.at(latLon.relativeTo(origin)));
    }
    return builder.build();
  }

  public Topology withoutChanges() {
    if (changes.isEmpty()) {
      return this;
    }
    Builder builder = copyWithoutLinks();
    links.forEach(builder::link);
    return builder.build();
  }

  Builder copyWithoutLinks() {
    Builder builder = new Builder();
    nodes.forEach(builder::node);
    warnings.forEach(builder::warning);
    builder.linksFromPositions = linksFromPositions;
    return builder;
  }

  /** Warnings do not count. */
  @Override
  public boolean equals(Object other) {
    return other instanceof Topology that
        && nodes.equals(that.nodes)
        && links.equals(that.links)
        && changes.equals(that.changes)
        && linksFromPositions == that.linksFromPositions;
  }

  @Override
  public int hashCode() {
    return Objects.hash(nodes, links, changes, linksFromPositions);
  }

  @Override
  public String toString() {
    return size() + " nodes, " + pairCount() + " links";
  }

  /** Builds a topology in code. Giving a node or a direction again replaces it. */
  public static final class Builder {
    private final List<Site> nodes = new ArrayList<>();
    private final Map<String, Integer> indices = new HashMap<>();
    private final Map<Link, Link> links = new TreeMap<>(BY_ENDS);
    private final List<LinkChange> changes = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private boolean linksFromPositions;

    private Builder() {}

    public Builder node(Site site) {
      nodes.set(index(site.name()), site);
      return this;
    }

    /** Adds the node if it is new. */
    public int index(String name) {
      return indices.computeIfAbsent(
          name,
          absent -> {
            nodes.add(Site.named(name));
            return nodes.size() - 1;
          });
    }

    /** Links both directions, adding nodes that are new. */
    public Builder link(String a, String b, double pdr) {
      return directed(a, b, pdr, Link.DEFAULT_RATE_BPS).directed(b, a, pdr, Link.DEFAULT_RATE_BPS);
    }

    public Builder link(Link link) {
      Objects.checkIndex(link.from(), nodes.size());
      Objects.checkIndex(link.to(), nodes.size());
      Link unheard = new Link(link.to(), link.from(), 0, link.rateBps(), null);
      links.put(link, link);
      links.putIfAbsent(unheard, unheard);
      return this;
    }

    public Builder directed(String from, String to, double pdr, long rateBps) {
      return link(new Link(index(from), index(to), pdr, rateBps, null));
    }

    /** The pair must be linked already, if only with a pdr of 0. */
    public Builder change(LinkChange change) {
      if (!links.containsKey(new Link(change.from(), change.to(), change.pdr(), 1, null))) {
        throw new IllegalArgumentException("no such link: " + change);
      }
      changes.add(change);
      return this;
    }

    public Builder warning(String warning) {
      warnings.add(warning);
      return this;
    }

    /** Leaves the links to a scenario's radio and propagation. */
    public Builder linksFromPositions() {
      linksFromPositions = true;
      return this;
    }

    public Topology build() {
      if (linksFromPositions && nodes.stream().anyMatch(site -> site.position() == null)) {
        throw new IllegalArgumentException("links from positions need every node's position");
      }
      return new Topology(this);
    }
  }
}
