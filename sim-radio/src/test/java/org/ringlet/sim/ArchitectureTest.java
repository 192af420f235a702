package org.ringlet.sim;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaCodeUnit;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.Clock;
import org.ringlet.hal.PublicApi;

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
  void thePublicApiExposesNoInternalType() {
    List<JavaClass> api = PRODUCT.stream().filter(ArchitectureTest::isApi).toList();
    assertFalse(api.isEmpty());
    List<String> leaks = new ArrayList<>();
    for (JavaClass type : api) {
      exposedBy(type)
          .flatMap(exposed -> exposed.getAllInvolvedRawTypes().stream())
          .map(JavaClass::getBaseComponentType)
          .filter(used -> !used.isPrimitive() && !used.getName().startsWith("java."))
          .filter(used -> !isApi(used))
          .distinct()
          .forEach(used -> leaks.add(type.getName() + " exposes " + used.getName()));
    }
    assertEquals(List.of(), leaks);
  }

  @Test
  void theManualListsExactlyThePublicApi() throws IOException {
    String manual = Files.readString(Path.of("../docs/java-api.md"));
    Set<String> listed = new TreeSet<>();
    Matcher row = Pattern.compile("(?m)^\\| `(org\\.ringlet[\\w.]+)` \\|([^|]+)").matcher(manual);
    while (row.find()) {
      for (String type : row.group(2).replace("`", "").split(",", -1)) {
        listed.add(row.group(1) + "." + type.strip());
      }
    }
    assertEquals(
        PRODUCT.stream()
            .filter(type -> type.isAnnotatedWith(PublicApi.class))
            .map(JavaClass::getName)
            .sorted()
            .toList(),
        List.copyOf(listed));
  }

  private static boolean isApi(JavaClass type) {
    return isVisible(type)
        && (type.isAnnotatedWith(PublicApi.class)
            || type.getEnclosingClass().filter(ArchitectureTest::isApi).isPresent());
  }

  private static boolean isVisible(HasModifiers part) {
    return part.getModifiers().contains(JavaModifier.PUBLIC)
        || part.getModifiers().contains(JavaModifier.PROTECTED);
  }

  private static Stream<JavaType> exposedBy(JavaClass type) {
    List<JavaType> exposed = new ArrayList<>(type.getInterfaces());
    type.getSuperclass().ifPresent(exposed::add);
    exposed.addAll(type.getTypeParameters());
    type.getFields().stream()
        .filter(ArchitectureTest::isVisible)
        .forEach(field -> exposed.add(field.getType()));
    for (JavaCodeUnit method : type.getCodeUnits()) {
      if (isVisible(method)) {
        exposed.add(method.getReturnType());
        exposed.addAll(method.getParameterTypes());
        exposed.addAll(method.getExceptionTypes());
      }
    }
    return exposed.stream();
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
