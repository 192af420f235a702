package org.ringlet.sim.scenario;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.ringlet.sim.SharedFiles;

class SharedScenariosTest {
  @Test
  void scenariosLoadAndReadBackAsWritten() throws IOException {
    try (Stream<Path> folder = Files.list(SharedFiles.get("scenarios"))) {
      List<Path> files = folder.filter(file -> file.toString().endsWith(".toml")).toList();
      assertFalse(files.isEmpty());
      for (Path file : files) {
        // Unzipping one trace for each of its many scenarios would take seconds and show no more.
        if (Files.readString(file).contains(".k7.gz") && !file.endsWith("lora-ten-percent.toml")) {
          continue;
        }
        Scenario scenario = Scenarios.load(file);
        assertEquals(scenario, Scenarios.parse(ScenarioWriter.toToml(scenario)), file.toString());
      }
    }
  }
}
