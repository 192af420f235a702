package org.ringlet.sim.plan;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.inspect.Load;
import org.ringlet.sim.inspect.StackLimits;
import org.ringlet.sim.inspect.Verdict;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

/** The planner's advice, with the evidence for it. */
public final class Plan {
  private static final int FORMAT = 1;

  /** A design that was weighed. Its airtime is a share of the most that a plan should take. */
  public record Alternative(int spreadingFactor, int gateways, int relays, double airtimeShare) {}

  /** Where to add a relay: in degrees if the nodes were given so, and else in metres. */
  public record Relay(
      String name,
      @Nullable LatLon place,
      @Nullable Position position,
      String near,
      long distanceM) {}

  /** The components' names are the keys of {@code sim plan --json}. */
  public record Advice(
      int format,
      boolean passed,
      int spreadingFactor,
      List<String> gateways,
      List<Relay> relays,
      Verdict verdict,
      List<Trial> trials,
      List<Alternative> alternatives,
      List<String> warnings) {}

  private final Design design;
  private final Trial trial;
  private final List<Trial> trials;
  private final List<Design> designs;
  private final Load load;
  private final List<String> placeWarnings;

  Plan(
      Design design,
      Trial trial,
      List<Trial> trials,
      List<Design> designs,
      Load load,
      List<String> placeWarnings) {
    this.placeWarnings = placeWarnings;
    this.design = design;
    this.trial = trial;
    this.trials = trials;
    this.designs = designs;
    this.load =
        new Load(Objects.requireNonNull(design.scenario().lora()), load.everyUs(), load.bytes());
  }

  public Scenario scenario() {
    return design.scenario();
  }

  /** That of the recommended design. */
  public Trial trial() {
    return trial;
  }

  /** A scenario, which {@code ringlet provision --plan} reads too. */
  public String toToml() {
    return """
        # A plan by ringlet sim plan. Move a relay by changing its position below.
        # Check it:  ringlet sim inspect FILE    Run it:  ringlet sim run FILE
        # Build it:  ringlet provision DIR --plan FILE --hat PRESET
        """
        + ScenarioWriter.toEditableToml(scenario());
  }

  /** The verdict rests on other draws than the search did. */
  public Advice advice() {
    Scenario scenario = scenario();
    Verdict verdict = Verdict.of(scenario, scenario.gateways(), load);
    List<String> limits =
        StackLimits.passedBy(scenario.expectedTopology(), scenario.gateways(), verdict.lora());
    return new Advice(
        FORMAT,
        trial.passed(),
        trial.spreadingFactor(),
        scenario.gateways(),
        design.relays().stream().map(this::describe).toList(),
        verdict,
        trials,
        designs.stream()
            .map(
                each ->
                    new Alternative(
                        each.duty().spreadingFactor(),
                        each.scenario().gateways().size(),
                        each.relays().size(),
                        each.airtimeShare()))
            .sorted(
                Comparator.comparingInt(Alternative::spreadingFactor)
                    .thenComparingInt(Alternative::gateways))
            .toList(),
        Stream.concat(placeWarnings.stream(), limits.stream()).toList());
  }

  /** The groups of nodes that have a gateway, and are not expected to hear any other group. */
  List<List<String>> parts() {
    Topology expected = scenario().expectedTopology();
    return new UsableLinks(expected)
        .components().stream()
            .map(nodes -> nodes.stream().sorted().map(expected::name).toList())
            .filter(names -> names.stream().anyMatch(scenario().gateways()::contains))
            .toList();
  }

  private Relay describe(Site relay) {
    Topology sites = scenario().topology();
    Site nearest =
        scenario().sitesByPlace().names().stream()
            // A relay often stands midway, and the order of the file must not break that tie.
            .map(name -> sites.nodes().get(sites.indexOf(name)))
            .filter(site -> !design.relays().contains(site))
            .min(Comparator.comparingDouble(relay::distanceM))
            .orElseThrow();
    return new Relay(
        relay.name(),
        relay.latLon(),
        relay.latLon() == null ? relay.position() : null,
        nearest.name(),
        Math.round(relay.distanceM(nearest)));
  }
}
