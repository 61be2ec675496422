% How often do burglaries and storms happen, and how good is the sensor?
t(_)::burglary.
t(_)::storm.
t(_)::alarm :- burglary.

% A storm may set off the alarm or not; no probability is claimed for that.
{ alarm } :- storm.
