package org.ringlet.sim.plan;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.graph.Connectivity.Role;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.config.Names;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.inspect.DutyEstimate;
import org.ringlet.sim.inspect.Load;
import org.ringlet.sim.inspect.Outliers;
import org.ringlet.sim.inspect.Verdict;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;

/** Finds the cheapest design whose airtime is within the limits, and tries it in the simulator. */
public final class Planner {
  public static final int MAX_POSITIONS = 500;

  private static final int MIN_SPREADING_FACTOR = 7;
  private static final int MAX_SPREADING_FACTOR = 12;
  private static final int MAX_TRIALS = 3;

  /** After a failed trial, only designs with clearly less airtime are worth another. */
  private static final double RETRY_AIRTIME_RATIO = 0.8;

  /** The search gives up at so many relays for each node, and for a few nodes at the minimum. */
  private static final int MAX_RELAYS_PER_NODE = 2;

  private static final int MIN_RELAY_LIMIT = 60;

  /** Designs that cost more than this many times the best so far are not worked out. */
  private static final double MAX_COST_RATIO = 1.5;

  /** The numbers of gateways that are tried grow by this factor, and at least by one. */
  private static final double GATEWAY_COUNT_GROWTH = 1.5;

  private static final long PLAN_DURATION_US = 12 * Durations.HOUR_US;

  /**
   * What the user asks for.
   *
   * @param confidence the least chance for each node to stay connected whichever other node fails
   * @param gateways how many; null leaves it to the planner, unless the scenario names some
   * @param keepsSpreadingFactor only the load's own is tried
   */
  public record Requirements(
      Load load,
      double confidence,
      @Nullable Integer gateways,
      boolean keepsSpreadingFactor,
      @Nullable Double relayHeightM) {}

  /** Is told what the planner is doing. */
  public interface Listener {
    /** Comes before the search, which a mistake in the places may make long or hopeless. */
    void onWarning(String warning);

    void onStep(String step);

    void onProgress(double share);
  }

  private final Scenario scenario;
  private final Requirements requirements;
  private final Listener listener;
  private final Topology sites;
  private final Role[] roles;
  private final List<Design> designs = new ArrayList<>();

  public Planner(Scenario scenario, Requirements requirements, Listener listener) {
    if (!scenario.topology().linksFromPositions() || scenario.lora() == null) {
      throw new BadInputException(
          "a plan needs the LoRa radio, and a position for every node in place of links");
    }
    if (scenario.topology().size() < 2 || scenario.topology().size() > MAX_POSITIONS) {
      throw new BadInputException(
          "a plan takes from 2 to %d positions, not %d"
              .formatted(MAX_POSITIONS, scenario.topology().size()));
    }
    if (scenario.topology().nodes().stream().anyMatch(Site::offline)) {
      throw new BadInputException("a plan cannot have offline nodes; leave them out of the file");
    }
    if (scenario.leaves().nodes().size() == scenario.topology().size()
        || scenario.gateways().size() == scenario.topology().size()) {
      throw new BadInputException(
          "a plan needs a node that is not a leaf, and one that is not a gateway");
    }
    this.scenario = scenario;
    this.requirements = requirements;
    this.listener = listener;
    this.sites = scenario.sitesByPlace();
    this.roles = Verdict.roles(sites, scenario.gateways(), scenario.leaves().nodes());
  }

  public Plan plan() {
    List<String> warnings =
        Stream.concat(Outliers.warnings(scenario).stream(), nameWarnings().stream()).toList();
    warnings.forEach(listener::onWarning);
    // From the longest range down, since each design bounds the search for the next.
    for (LoraSettings lora : legalSettings()) {
      listener.onStep("Placing gateways and relays for SF" + lora.modulation().spreadingFactor());
      design(lora);
    }
    if (designs.isEmpty()) {
      throw new BadInputException(
          "more than %d relays would be needed; check the extent with sim inspect, or raise the antennas%s"
              .formatted(relayLimit(), orMoreGateways()));
    }
    designs.sort(
        Comparator.comparingDouble((Design design) -> Math.max(1, design.airtimeShare()))
            .thenComparingInt(Design::cost)
            .thenComparingDouble(Design::airtimeShare));
    List<Design> tried = new ArrayList<>();
    List<Trial> trials = new ArrayList<>();
    int best = 0;
    for (Design design : designs) {
      if (!tried.isEmpty()
          && design.airtimeShare()
              > RETRY_AIRTIME_RATIO * tried.get(tried.size() - 1).airtimeShare()) {
        continue;
      }
      listener.onStep(
          "Simulating SF%d with %d nodes"
              .formatted(design.duty().spreadingFactor(), design.scenario().topology().size()));
      Trial trial = Trial.of(design, requirements.load, listener::onProgress);
      tried.add(design);
      trials.add(trial);
      best =
          trial.passed() || trial.delivery() > trials.get(best).delivery()
              ? trials.size() - 1
              : best;
      if (trial.passed() || trials.size() == MAX_TRIALS) {
        break;
      }
    }
    return new Plan(
        tried.get(best), trials.get(best), trials, designs, requirements.load, warnings);
  }

  /** A plan can be made with these names, but not built. */
  private List<String> nameWarnings() {
    List<String> warnings = new ArrayList<>();
    Map<String, String> taken = new HashMap<>();
    for (String name : sites.names()) {
      try {
        Names.claimNearestName(name, taken);
      } catch (IllegalArgumentException refusal) {
        warnings.add("ringlet provision will refuse this plan: " + refusal.getMessage());
      }
    }
    return warnings;
  }

  /** What the user can change if no design passes. It names only limits that were set. */
  public String remedy() {
    return "Send less often (--every) or less (--bytes)"
        + orMoreGateways()
        + (requirements.keepsSpreadingFactor
            ? ", or leave the spreading factor to the planner"
            : "")
        + ".";
  }

  private String orMoreGateways() {
    boolean couldBeMore =
        Objects.requireNonNullElse(requirements.gateways, scenario.gateways().size())
            < sites.size() - 1;
    return limitsGateways() && couldBeMore ? ", or ask for more gateways (--gateway-count)" : "";
  }

  private boolean limitsGateways() {
    return !scenario.gateways().isEmpty() || requirements.gateways != null;
  }

  private List<LoraSettings> legalSettings() {
    LoraSettings given = requirements.load.lora();
    if (requirements.keepsSpreadingFactor) {
      return List.of(given);
    }
    List<LoraSettings> legal = new ArrayList<>();
    for (int factor = MAX_SPREADING_FACTOR; factor >= MIN_SPREADING_FACTOR; factor--) {
      Optional<LoraSettings> lora =
          withSpreadingFactor(given, factor).filter(Scenarios::nodesAccept);
      if (lora.isPresent()) {
        legal.add(lora.get());
      } else {
        listener.onStep(
            "Skipping SF" + factor + ", which is too slow for this channel's legal limits");
      }
    }
    return legal;
  }

  /** Empty where a frame would last longer than the region allows. */
  private static Optional<LoraSettings> withSpreadingFactor(LoraSettings given, int factor) {
    try {
      return Optional.of(given.withSpreadingFactor(factor));
    } catch (IllegalArgumentException tooSlowForTheRegion) {
      return Optional.empty();
    }
  }

  /** Adds gateways while the airtime is too high, or while they save more relays than they cost. */
  private void design(LoraSettings lora) {
    Scenario radio = scenario.toBuilder().lora(lora).build();
    GatewaySites choice = new GatewaySites(sites.nodes(), roles, radio.pathLoss());
    int named = scenario.gateways().size();
    int fewest = Math.max(Math.max(1, named), Objects.requireNonNullElse(requirements.gateways, 0));
    int most = limitsGateways() ? fewest : Math.max(1, sites.size() / 2);
    Design before = null;
    for (int count = fewest; count <= most; count = nextCount(count, before)) {
      int maxRelays = Math.min(relayLimit(), costBound() - Design.RELAYS_PER_GATEWAY * count);
      if (maxRelays < 0) {
        return;
      }
      Role[] chosen = choice.withGateways(count);
      Optional<List<Site>> relays =
          new RelayPlacer(
                  sites.nodes(),
                  chosen,
                  radio.pathLoss(),
                  requirements.confidence,
                  requirements.relayHeightM)
              .place(maxRelays);
      if (relays.isPresent()) {
        Design design = assemble(radio, chosen, relays.get());
        designs.add(design);
        if (design.fitsAirtimeLimits() && before != null && design.cost() >= before.cost()) {
          return;
        }
        before = design;
      }
    }
  }

  /** Twice the gateways take at most half of the load, so hopeless numbers are skipped. */
  private static int nextCount(int count, @Nullable Design last) {
    double needed = last == null ? 0 : last.scenario().gateways().size() * last.airtimeShare();
    return Math.max(
        count + 1, (int) Math.max(GATEWAY_COUNT_GROWTH * count, needed / GATEWAY_COUNT_GROWTH));
  }

  private int relayLimit() {
    return Math.max(MIN_RELAY_LIMIT, MAX_RELAYS_PER_NODE * sites.size());
  }

  private int costBound() {
    return designs.stream()
        .filter(Design::fitsAirtimeLimits)
        .mapToInt(design -> (int) (MAX_COST_RATIO * design.cost()))
        .min()
        .orElse(Integer.MAX_VALUE);
  }

  private Design assemble(Scenario radio, Role[] chosen, List<Site> spots) {
    Topology.Builder all = Topology.builder().linksFromPositions();
    scenario.topology().names().forEach(name -> all.node(sites.nodes().get(sites.indexOf(name))));
    Set<String> taken = sites.names().stream().map(Spelling::fold).collect(Collectors.toSet());
    Iterator<String> names =
        IntStream.iterate(1, number -> number + 1)
            .mapToObj(number -> "relay-" + number)
            .filter(name -> !taken.contains(Spelling.fold(name)))
            .iterator();
    List<Site> relays = spots.stream().map(spot -> spot.renamed(names.next())).toList();
    relays.forEach(all::node);
    List<String> gateways =
        IntStream.range(0, chosen.length)
            .filter(i -> chosen[i] == Role.GATEWAY)
            .mapToObj(sites::name)
            .toList();
    Load load =
        new Load(
            Objects.requireNonNull(radio.lora()),
            requirements.load.everyUs(),
            requirements.load.bytes());
    long durationUs = Math.max(PLAN_DURATION_US, Math.min(Durations.MAX_US, 2 * load.everyUs()));
    Scenario planned =
        radio.toBuilder()
            .topology(all.build())
            .gateways(gateways)
            .durationUs(durationUs)
            .traffic(
                List.of(
                    Traffic.of(
                        Traffic.Kind.READING,
                        durationUs / 10,
                        durationUs / 4 * 3,
                        load.everyUs(),
                        load.bytes())))
            .faults(List.of())
            .moves(List.of())
            .build();
    return new Design(planned, relays, DutyEstimate.typical(planned, gateways, load));
  }
}
