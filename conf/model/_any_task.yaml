# An encoder that serves any of the sensor_ and sound_ recipes, whose `wrapper` names the class around it.
defaults:
  - _network
  - _self_

_target_: ${wrapper.network}
frontend: ${oc.select:frontend,null}
keep_last: true
