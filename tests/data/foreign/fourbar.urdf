<robot name="upright">
  <!-- The four-bar of the other files -- in the plane xz, with every link along its own x. -->
  <link name="base"/>
  <link name="crank"/>
  <link name="rod">
    <inertial>
      <origin xyz="0.3 0 0"/><mass value="2"/>
      <inertia ixx="0.01" iyy="0.07" izz="0.08" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="lever"/>
  <link name="tip"/>
  <joint name="a" type="continuous">
    <parent link="base"/><child link="crank"/>
    <origin rpy="1.5707963267948966 -1.1071487177940904 0"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="b" type="continuous">
    <parent link="crank"/><child link="rod"/>
    <origin xyz="0.22360679774997896 0 0.05" rpy="0 0 -0.6435011087932843"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="c" type="continuous">
    <parent link="rod"/><child link="lever"/>
    <origin xyz="0.6708203932499369 0 0" rpy="0 0 -1.837048375945822"/><axis xyz="0 0 -1"/>
  </joint>
  <joint name="tool" type="fixed">
    <parent link="rod"/><child link="tip"/><origin xyz="0.3 0.1 0"/>
  </joint>
  <loop_joint name="d" type="spherical">
    <link1 link="base" xyz="0.8 0 0"/><link2 link="lever" xyz="0.5099019513592785 0 0"/>
  </loop_joint>
  <transmission name="drive"><joint name="a"/></transmission>
  <gazebo><gz:extra/></gazebo>
</robot>
