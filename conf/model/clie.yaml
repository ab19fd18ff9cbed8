# Rate: the lag at which all channels repeat themselves, with no network
_target_: zoo.models.rate.clie.Clie
estimator: robust # or published
select_channels: true # fuse only the two or more channels that do best on the training subjects
