package org.ringlet.sim.scenario;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.topology.PathLoss;
import org.ringlet.sim.topology.Propagation;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

/**
 * Everything that decides a run. {@link Scenarios} reads one and checks it; {@link #builder} makes
 * one in code, unchecked. Nodes appear by their exact names.
 *
 * @param topology with its links derived where it has only positions; its changes are to be played
 * @param radio that of every link which {@code linkRadios} does not name
 * @param linkRadios the links with another radio, by the names of their ends
 * @param lora present exactly when a radio is LoRa
 * @param loss extra frame loss on every link, not included in the topology's pdr
 * @param jitterUs the ideal radio delays each frame by up to this much more
 */
public record Scenario(
    String name,
    long seed,
    long durationUs,
    Topology topology,
    RadioKind radio,
    Map<Set<String>, RadioKind> linkRadios,
    @Nullable LoraSettings lora,
    Conditions conditions,
    double loss,
    long jitterUs,
    Propagation propagation,
    List<String> gateways,
    Leaves leaves,
    List<Traffic> traffic,
    List<Fault> faults,
    List<Move> moves) {

  /**
   * A board's own 2.4 GHz radio and antenna, at its lowest rate. The ideal radio reaches as far.
   */
  private static final double WIFI_FREQUENCY_HZ = 2.437e9;

  private static final double WIFI_POWER_DBM = 18;
  private static final double WIFI_SENSITIVITY_DBM = -92;

  public Scenario {
    if (usesLora(radio, linkRadios) != (lora != null)) {
      throw new IllegalArgumentException("LoRa settings go with the LoRa radio, and only with it");
    }
    linkRadios = Map.copyOf(linkRadios);
    gateways = List.copyOf(gateways);
    traffic = List.copyOf(traffic);
    faults = List.copyOf(faults);
    moves = List.copyOf(moves);
  }

  private static boolean usesLora(RadioKind radio, Map<Set<String>, RadioKind> linkRadios) {
    return radio == RadioKind.LORA || linkRadios.containsValue(RadioKind.LORA);
  }

  /** The scenario's own radio, then the others that links name. */
  public List<RadioKind> radios() {
    return Stream.concat(Stream.of(radio), linkRadios.values().stream().sorted())
        .distinct()
        .toList();
  }

  public RadioKind radioBetween(String a, String b) {
    return linkRadios.isEmpty() ? radio : linkRadios.getOrDefault(Set.of(a, b), radio);
  }

  /** The field conditions that have an effect on these radios and links, as a file gives them. */
  public Map<String, Object> conditionsInEffect() {
    return conditions.table(each -> conditions.has(each) && each.appliesTo(this));
  }

  /** Gives the links of a topology of positions, also after its nodes have moved. */
  public PathLoss pathLoss() {
    return pathLoss(propagation, lora, seed);
  }

  /**
   * The positions without links, in an order of their own. What is computed from them depends
   * neither on the order of a file's rows nor on names, which only order nodes that are alike.
   */
  public Topology sitesByPlace() {
    return topology.inOrderOfPlace(
        Comparator.comparing((Site site) -> gateways.contains(site.name()))
            .thenComparing(site -> leaves.nodes().contains(site.name()))
            .thenComparing(Site::offline)
            .thenComparing(Site::name));
  }

  /** Links that follow from positions at their median level, which no seed or name affects. */
  public Topology expectedTopology() {
    return topology.linksFromPositions()
        ? pathLoss().withoutShadowing().connect(sitesByPlace())
        : topology;
  }

  /**
   * These positions with each node named by its index in {@link #sitesByPlace}, so that the seed
   * alone decides the shadowing. Faults and moves, which name nodes, are left out.
   */
  public Scenario numberedByPlace() {
    Topology sorted = sitesByPlace();
    UnaryOperator<String> number = name -> Integer.toString(sorted.indexOf(name));
    Topology.Builder numbered = Topology.builder().linksFromPositions();
    sorted.nodes().forEach(site -> numbered.node(site.renamed(number.apply(site.name()))));
    return toBuilder()
        .topology(numbered.build())
        .gateways(gateways.stream().map(number).sorted().toList())
        .leaves(leaves.withNodes(leaves.nodes().stream().map(number).sorted().toList()))
        .faults(List.of())
        .moves(List.of())
        .build();
  }

  /** The node that is expected to reach the most others in the fewest hops, if any is online. */
  public List<String> bestGatewaySite() {
    Topology expected = expectedTopology();
    return new UsableLinks(expected)
        .gatewaySites().stream().limit(1).map(site -> expected.name(site.node())).toList();
  }

  private static PathLoss pathLoss(Propagation model, @Nullable LoraSettings lora, long seed) {
    return lora == null
        ? new PathLoss(model, WIFI_POWER_DBM, WIFI_SENSITIVITY_DBM, seed)
        : new PathLoss(
            model,
            lora.powerDbm() + 2 * lora.antennaGainDbi(),
            lora.modulation().sensitivityDbm(),
            seed);
  }

  static double frequencyHz(@Nullable LoraSettings lora) {
    return lora == null ? WIFI_FREQUENCY_HZ : (double) lora.frequencyHz();
  }

  /**
   * Starts with seed 1, ten minutes, the ideal radio in the lab, and no gateway, traffic or fault.
   */
  public static Builder builder(Topology topology) {
    return new Builder(topology);
  }

  public Builder toBuilder() {
    Builder builder =
        new Builder(topology)
            .name(name)
            .seed(seed)
            .durationUs(durationUs)
            .loss(loss)
            .jitterUs(jitterUs);
    builder.radio = radio;
    builder.linkRadios = linkRadios;
    builder.lora = lora;
    return builder
        .conditions(conditions)
        .propagation(propagation)
        .gateways(gateways)
        .leaves(leaves)
        .traffic(traffic)
        .faults(faults)
        .moves(moves);
  }

  /** Each setter replaces what was there. */
  public static final class Builder {
    private Topology topology;
    private String name = "scenario";
    private long seed = 1;
    private long durationUs = 10 * Durations.MINUTE_US;
    private RadioKind radio = RadioKind.IDEAL;
    private Map<Set<String>, RadioKind> linkRadios = Map.of();
    private @Nullable LoraSettings lora;
    private Conditions conditions = Conditions.LAB;
    private double loss;
    private long jitterUs;
    private @Nullable Propagation propagation;
    private List<String> gateways = List.of();
    private Leaves leaves = Leaves.NONE;
    private List<Traffic> traffic = List.of();
    private List<Fault> faults = List.of();
    private List<Move> moves = List.of();

    private Builder(Topology topology) {
      this.topology = topology;
    }

    public Builder topology(Topology topology) {
      this.topology = topology;
      return this;
    }

    public Builder name(String name) {
      this.name = name;
      return this;
    }

    public Builder seed(long seed) {
      this.seed = seed;
      return this;
    }

    public Builder durationUs(long durationUs) {
      this.durationUs = durationUs;
      return this;
    }

    public Builder loss(double loss) {
      this.loss = loss;
      return this;
    }

    public Builder jitterUs(long jitterUs) {
      this.jitterUs = jitterUs;
      return this;
    }

    public Builder propagation(Propagation propagation) {
      this.propagation = propagation;
      return this;
    }

    public Builder gateways(List<String> gateways) {
      this.gateways = gateways;
      return this;
    }

    public Builder leaves(Leaves leaves) {
      this.leaves = leaves;
      return this;
    }

    public Builder traffic(List<Traffic> traffic) {
      this.traffic = traffic;
      return this;
    }

    public Builder faults(List<Fault> faults) {
      this.faults = faults;
      return this;
    }

    public Builder moves(List<Move> moves) {
      this.moves = moves;
      return this;
    }

    public Builder conditions(Conditions conditions) {
      this.conditions = conditions;
      return this;
    }

    /** LoRa, here or on a link, needs {@link #lora} to be called first. */
    public Builder radio(RadioKind radio) {
      this.radio = radio;
      return this;
    }

    /** Pairs that the topology does not link are left out. */
    public Builder linkRadios(Map<Set<String>, RadioKind> linkRadios) {
      this.linkRadios = linkRadios;
      return this;
    }

    /** Also makes LoRa the scenario's radio. */
    public Builder lora(LoraSettings lora) {
      this.radio = RadioKind.LORA;
      this.lora = lora;
      return this;
    }

    private boolean isLinked(Set<String> pair) {
      int[] ends = pair.stream().mapToInt(topology::indexOf).toArray();
      return topology.link(ends[0], ends[1]).isPresent();
    }

    public Scenario build() {
      Map<Set<String>, RadioKind> others = new HashMap<>(linkRadios);
      others.entrySet().removeIf(link -> link.getValue() == radio || !isLinked(link.getKey()));
      LoraSettings used = usesLora(radio, others) ? lora : null;
      Propagation model =
          propagation == null ? Propagation.typicalAt(frequencyHz(used)) : propagation;
      Topology linked = topology;
      if (topology.linksFromPositions()) {
        linked = pathLoss(model, used, seed).connect(topology);
      } else if (topology.linksBySignal()) {
        linked = pathLoss(model, used, seed).rate(topology, conditions.levelSigmaDb());
      }
      return new Scenario(
          name,
          seed,
          durationUs,
          linked,
          radio,
          others,
          used,
          conditions,
          loss,
          jitterUs,
          model,
          gateways,
          leaves,
          traffic,
          faults,
          moves);
    }
  }
}
