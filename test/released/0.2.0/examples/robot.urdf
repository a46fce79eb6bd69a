<?xml version="1.0"?>
<robot name="rover">
  <link name="base_footprint"/>
  <link name="base_link">
    <visual>
      <geometry><cylinder radius="0.22" length="0.12"/></geometry>
    </visual>
  </link>
  <link name="base_scan"/>
  <joint name="base_joint" type="fixed">
    <parent link="base_footprint"/>
    <child link="base_link"/>
    <origin xyz="0 0 0.08"/>
  </joint>
  <joint name="scan_joint" type="fixed">
    <parent link="base_link"/>
    <child link="base_scan"/>
    <origin xyz="0.1 0 0.1"/>
  </joint>
</robot>
