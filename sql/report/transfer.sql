-- For each asset that lacks a gauge, the largest error of such estimates on the assets that have it.
select asset, max(abs(transfer_error)) as error
from internal.lifetime_warnings('largest')
where asset in $assets and not is_own and isfinite(transfer_error)
group by asset
