-- One row for each gauge that other assets have too: how well they predict it when it is left out.
create view lifetime_validation as
select asset, channel, measured_damage, predicted_damage, error, filled_share
from internal.left_out('largest')
order by channel, asset;
