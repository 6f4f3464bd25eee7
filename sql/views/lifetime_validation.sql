-- One row for each gauge that other assets also have: how well those assets predict its damage (leave-one-out).
create view lifetime_validation as
select asset, channel, measured_damage, predicted_damage, error, filled_share
from internal.left_out('largest')
order by channel, asset;
