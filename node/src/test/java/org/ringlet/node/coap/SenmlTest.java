package org.ringlet.node.coap;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.HexFormat;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SenmlTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          [{"v":1}]                                | 1
          {"vb":true}                              | 1
          [{"bv":1,"v":-1}]                        | 0
          [{"bn":"pump/","bv":10},{"n":"a","v":2}] | 12
          [{"bver":10,"bt":5,"t":-5,"v":1}]        | 1
          [{"v":0,"note":{"v":1}}]                 | 0
          [{"bver":11,"v":1}]                      |
          [{"v":1,"lock_":true}]                   |
          [{"v":1,"t":3600}]                       |
          [{"bt":1.9e9,"v":1}]                     |
          [{"v":1},{"vs":"off"}]                   |
          [{"v":1,"v":0}]                          |
          [{"2":1}]                                |
          [{"bv":"1","v":0}]                       |
          [[{"v":1}]]                              |
          [{"v":1}                                 |
          """)
  void aPackIsResolvedOrRefusedAsRfc8428Says(String pack, Double value) {
    assertEquals(
        value == null ? OptionalDouble.empty() : OptionalDouble.of(value),
        Senml.readValue(Senml.JSON, pack.getBytes(UTF_8)));
  }

  @Test
  void cborHasNumbersForLabels() {
    // {bv (-5): 3, v (2): 1}, and then {bver (-1): 11, v (2): 1}.
    assertEquals(
        OptionalDouble.of(4), Senml.readValue(Senml.CBOR, HexFormat.of().parseHex("81a224030201")));
    assertEquals(
        OptionalDouble.empty(),
        Senml.readValue(Senml.CBOR, HexFormat.of().parseHex("81a2200b0201")));
  }
}
