# Rate: the lag at which all channels repeat themselves, with no network
_target_: zoo.models.clie.Clie
estimator: robust # or published
