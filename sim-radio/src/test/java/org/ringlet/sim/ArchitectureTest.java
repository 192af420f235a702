package org.ringlet.sim;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.Clock;

class ArchitectureTest {
  private static final String CORE = "org.ringlet.node.core..";
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("org.ringlet");

  @Test
  void modulesDependOnlyDownward() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("hal")
        .definedBy("org.ringlet.hal..")
        .layer("node")
        .definedBy("org.ringlet.node..")
        .layer("gateway")
        .definedBy("org.ringlet.gateway..")
        .layer("sim")
        .definedBy("org.ringlet.sim..")
        .whereLayer("hal")
        .mayNotAccessAnyLayer()
        .whereLayer("node")
        .mayOnlyAccessLayers("hal")
        .whereLayer("gateway")
        .mayOnlyAccessLayers("hal", "node")
        .check(PRODUCT);
  }

  @Test
  void theCoreHasNoThreadSocketFileOrWallClock() {
    noClasses()
        .that()
        .resideInAPackage(CORE)
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.lang\\.Thread.*|java\\.util\\.(concurrent\\..*|Timer|Date|Random)"
                + "|java\\.net\\..*|java\\.nio\\.(channels|file)\\..*|java\\.io\\.File.*"
                + "|java\\.time\\.(?!Duration).*|java\\.security\\.SecureRandom")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Math.class, "random")
        .orShould()
        .callMethod(Clock.class, "monotonic")
        .check(PRODUCT);
  }

  @Test
  void theCoreUsesOnlyTheJdkTheApiAndHalsInterfaces() {
    noClasses()
        .that()
        .resideInAPackage(CORE)
        .should()
        .dependOnClassesThat()
        .resideOutsideOfPackages(
            "",
            "java..",
            "javax.crypto..",
            "org.jspecify..",
            "org.ringlet.hal",
            "org.ringlet.node.api",
            CORE)
        .check(PRODUCT);
  }

  @Test
  void theCoreHasNoGlobalState() {
    fields()
        .that()
        .areDeclaredInClassesThat()
        .resideInAPackage(CORE)
        .and()
        .areStatic()
        .should()
        .beFinal()
        .check(PRODUCT);
  }
}
