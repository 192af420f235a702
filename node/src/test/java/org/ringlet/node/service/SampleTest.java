package org.ringlet.node.service;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import java.util.HexFormat;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireWriter;

class SampleTest {
  private static Sample of(Measurement... measurements) {
    return new Sample(Sample.Kind.SENSOR, "air", List.of(measurements), "");
  }

  @Test
  void aWeatherSampleTakesFifteenBytesAndNeverChangesItsForm() {
    Sample sample =
        of(
            new Measurement("temperature", -21.37, "Cel"),
            new Measurement("pressure", 101325, "Pa"),
            new Measurement("humidity", 48.2, "%RH"));
    assertEquals(
        "1003616972" + "1ab121" + "289aaf0c" + "21c407",
        HexFormat.of().formatHex(sample.toBytes()));
    assertEquals(sample, Sample.parse(sample.toBytes()));
  }

  @Property(tries = 300)
  void anyValueComesBackExactly(@ForAll long bits, @ForAll int thousandths) {
    double any = Double.longBitsToDouble(bits);
    Sample sample =
        of(
            new Measurement("a", Double.isFinite(any) ? any + 0.0 : 0, "m/s"),
            new Measurement("value", thousandths / 1000.0, ""));
    assertEquals(sample, Sample.parse(sample.toBytes()));
  }

  @Test
  void aLongFaultIsCutToFit() {
    Sample sample = new Sample(Sample.Kind.OUTPUT, "pump", List.of(), "€".repeat(500));
    assertEquals("€".repeat(80), Sample.parse(sample.toBytes()).fault());
  }

  @Property(tries = 1000)
  void otherBytesAreASampleOrMalformed(@ForAll byte[] tail) {
    byte[] bytes = new WireWriter().u8(0x10).u8(1).u8('a').bytes(tail).toBytes();
    try {
      assertFalse(Sample.parse(bytes).measurements().isEmpty());
    } catch (MalformedException refused) {
      assertNotNull(refused.getMessage());
    }
  }
}
