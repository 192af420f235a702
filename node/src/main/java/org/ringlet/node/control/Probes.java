package org.ringlet.node.control;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Trace;

/** The answers to {@code ping} and {@code trace}. Each returns whether the target answered. */
final class Probes {
  private static final long CHECK_CLIENT_MS = 1000;

  private final Mesh mesh;
  private final Naming naming;
  private final Request request;
  private final Reply reply;
  private final Address target;

  Probes(Mesh mesh, Naming naming, Request request, Reply reply) {
    this.mesh = mesh;
    this.naming = naming;
    this.request = request;
    this.reply = reply;
    this.target = naming.resolve(request.target());
  }

  private Trace probe() throws IOException, InterruptedException {
    BlockingQueue<Trace> result = new ArrayBlockingQueue<>(1);
    reply.requireClient();
    mesh.trace(target, result::add);
    long leftMs = request.timeoutMs() > 0 ? request.timeoutMs() : Long.MAX_VALUE;
    for (; leftMs > 0; leftMs -= CHECK_CLIENT_MS) {
      Trace trace = result.poll(Math.min(leftMs, CHECK_CLIENT_MS), TimeUnit.MILLISECONDS);
      if (trace != null) {
        return trace;
      }
      reply.requireClient();
    }
    return new Trace(
        Outcome.UNCONFIRMED, List.of(), Optional.empty(), Duration.ofMillis(request.timeoutMs()));
  }

  private static double elapsedMs(Trace trace) {
    return trace.elapsed().toNanos() / 1e6;
  }

  private String summary(Trace trace) {
    String start = naming.text(target) + ": ";
    String time = Reply.decimal(elapsedMs(trace)) + " ms";
    int hops = trace.hops().size();
    return trace.outcome().isDrop()
        ? start + trace.outcome().label() + " after " + time
        : start + "answered in " + time + " over " + hops + (hops == 1 ? " hop" : " hops");
  }

  /** One probe at a time, so that a slow radio is never given more than it can carry. */
  boolean ping() throws IOException, InterruptedException {
    DoubleSummaryStatistics times = new DoubleSummaryStatistics();
    Map<String, Integer> failures = new TreeMap<>();
    for (int sent = 1; sent <= request.count(); sent++) {
      Trace trace = probe();
      if (trace.outcome().isDrop()) {
        failures.merge(trace.outcome().label(), 1, Integer::sum);
      } else {
        times.accept(elapsedMs(trace));
      }
      if (!request.json()) {
        reply.line(sent + " " + summary(trace));
      }
      long restMs = sent < request.count() ? request.intervalMs() - trace.elapsed().toMillis() : 0;
      for (; restMs > 0; restMs -= CHECK_CLIENT_MS) {
        reply.requireClient();
        Thread.sleep(Math.min(restMs, CHECK_CLIENT_MS));
      }
    }
    boolean answered = times.getCount() > 0;
    if (request.json()) {
      Map<String, Object> json = naming.json(target);
      json.put("sent", request.count());
      json.put("answered", times.getCount());
      json.put("failures", failures);
      json.put("min_ms", answered ? times.getMin() : Double.NaN);
      json.put("mean_ms", answered ? Math.round(1e3 * times.getAverage()) / 1e3 : Double.NaN);
      json.put("max_ms", answered ? times.getMax() : Double.NaN);
      reply.json(json);
    } else {
      String mean = answered ? ", in " + Reply.decimal(times.getAverage()) + " ms on average" : "";
      reply.line(times.getCount() + " of " + request.count() + " answered" + mean);
    }
    return answered;
  }

  boolean trace() throws IOException, InterruptedException {
    Trace trace = probe();
    if (request.json()) {
      Map<String, Object> json = naming.json(target);
      json.put("outcome", trace.outcome().label());
      json.put("elapsed_ms", elapsedMs(trace));
      json.put("hops", trace.hops().stream().map(hop -> hopJson(hop, true)).toList());
      json.put("broken", trace.broken().map(hop -> hopJson(hop, false)));
      reply.json(json);
    } else {
      List<List<String>> rows = new ArrayList<>();
      trace.hops().forEach(hop -> rows.add(row(rows.size(), hop, "cost " + hop.cost())));
      trace.broken().ifPresent(hop -> rows.add(row(rows.size(), hop, "BROKEN")));
      reply.table(rows);
      reply.line(summary(trace));
    }
    return !trace.outcome().isDrop();
  }

  private List<String> row(int index, Trace.Hop hop, String quality) {
    return List.of(
        Integer.toString(index + 1), naming.text(hop.from()), "->", naming.text(hop.to()), quality);
  }

  private Map<String, Object> hopJson(Trace.Hop hop, boolean works) {
    Map<String, Object> json = new LinkedHashMap<>();
    json.put("from", naming.json(hop.from()));
    json.put("to", naming.json(hop.to()));
    if (works) {
      json.put("cost", hop.cost());
    }
    return json;
  }
}
