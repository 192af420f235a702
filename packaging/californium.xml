<?xml version="1.0" encoding="UTF-8"?>
<!--
  Californium's jars as one, without their signatures. Java would check those at every start of a
  node, and puts no signed class in a class-data archive.
-->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>unsigned</id>
  <formats>
    <format>jar</format>
  </formats>
  <includeBaseDirectory>false</includeBaseDirectory>
  <dependencySets>
    <dependencySet>
      <useProjectArtifact>false</useProjectArtifact>
      <includes>
        <include>org.eclipse.californium:*</include>
      </includes>
      <unpack>true</unpack>
      <unpackOptions>
        <excludes>
          <exclude>META-INF/*.SF</exclude>
          <exclude>META-INF/*.RSA</exclude>
        </excludes>
      </unpackOptions>
    </dependencySet>
  </dependencySets>
</assembly>
