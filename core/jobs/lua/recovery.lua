-- How lost work is found and sent again. Tasks that are sent again belong to no chord, so the last of a
-- stage to end queues what follows.

local function resend(job, index)
  update(job, {chord_broken = 1})
  send(job, index)
end

local function resend_all_undone(job)
  for index = 0, job.tasks - 1 do
    local task = task_name(job.stage, index)
    if not has_output(job, task) and not read_lease(job, task) then resend(job, index) end
  end
end

local function count_recovery(job)
  update(job, {recoveries = job.recoveries + 1})
  redis.call('HINCRBY', key('metrics'), 'recoveries', 1)
end

local function give_up(job, index, attempts, cause)
  local how_often = attempts > 1 and (' in %d attempts, the last time'):format(attempts) or ''
  update(job, {error = 'the ' .. job.stage .. ' stage failed' .. how_often .. ' because ' .. cause})
  if job.stage ~= 'search' then return end_job(job, 'failed') end
  update(job, {chord_broken = 1})
  settle(job, index, '', 0)
end

-- Take a lease away and have its work done by another. With a `cause`, that costs the task an attempt.
local function take_back(job, lease, cause)
  remove_lease(job, lease)
  if cause then count_recovery(job) end
  -- Its output is stored, but the chord after it may not have been sent in full.
  if lease.stage ~= job.stage then return resend_all_undone(job) end
  if cause then
    local task = task_name(lease.stage, lease.index)
    local attempts = redis.call('HINCRBY', key('job', job.id, 'attempts'), task, 1)
    if attempts >= settings.max_attempts then return give_up(job, lease.index, attempts, cause) end
  end
  resend(job, lease.index)
end

-- Jobs of a newer format are left to the workers that can read them.
local function readable_jobs(ids)
  local jobs = {}
  for _, id in ipairs(ids) do
    local job = read_record(id)
    if job and not is_newer(job.format) then jobs[#jobs + 1] = job end
  end
  return jobs
end

local function running_jobs()
  return readable_jobs(redis.call('ZRANGE', key('state', 'running'), 0, -1))
end

-- A message that has just left its queue is about to be claimed, so it must be missed for a while.
local function missed_for_long(job)
  if not job.missed then update(job, {missed = now}) end
  return now - job.missed >= settings.lease / 4
end

local function recover_unsent_jobs(report)
  local oldest = oldest_waiting('allocate')
  local before = oldest == math.huge and '+inf' or ('(%.3f'):format(oldest)
  local ids = redis.call('ZRANGE', key('state', 'queued'), before, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, 1000)
  for _, job in ipairs(readable_jobs(ids)) do
    if missed_for_long(job) then
      count_recovery(job)
      update(job, {missed = false})
      -- It gets its old place at the front.
      redis.call('RPUSH', key('queue', 'allocate'), first_message(job))
      report(job, 'its message was lost')
    end
  end
end

-- A task that takes its whole worker down takes the tasks beside it along. So when several are lost for a
-- second time, the one that began last is tried alone, and the others sit out one lease.
local function without_bystanders(expired)
  local chosen, suspects = {}, {}
  for _, found in ipairs(expired) do
    local task = task_name(found.lease.stage, found.lease.index)
    local lost_before = redis.call('HEXISTS', key('job', found.job.id, 'attempts'), task) == 1
    table.insert(lost_before and not found.lease.sat_out and suspects or chosen, found)
  end
  table.sort(suspects, function(one, other) return one.lease.since > other.lease.since end)
  for _, found in ipairs(suspects) do
    if found.job == suspects[1].job then
      table.insert(chosen, found)
    else
      found.lease.sat_out, found.lease.expires = true, now + settings.lease
      write_lease(found.job, found.lease)
    end
  end
  return chosen
end

local function recover_running_jobs(report)
  local expired, oldest = {}, {}
  for _, job in ipairs(running_jobs()) do
    local leases = leases_of(job)
    for _, lease in ipairs(leases) do
      if lease.expires <= now then table.insert(expired, {job = job, lease = lease}) end
    end
    oldest[job.stage] = oldest[job.stage] or oldest_waiting(job.stage)
    if #leases == 0 and tonumber(job.touched) < oldest[job.stage] and missed_for_long(job) then
      count_recovery(job)
      resend_all_undone(job)
      report(job, 'its message was lost')
    end
  end
  for _, found in ipairs(without_bystanders(expired)) do
    if UNFINISHED[found.job.state] then
      local cause = 'its worker died or froze (' .. found.lease.holder .. ')'
      take_back(found.job, found.lease, cause)
      report(found.job, cause)
    end
  end
end

-- A batch lasts as long as any of its jobs.
local function forget_empty_batches(list)
  for _, id in ipairs(redis.call('ZRANGE', list, '-inf', now, 'BYSCORE', 'LIMIT', 0, 20)) do
    find_revision(id) -- forgets it, if its jobs are gone
    local longest = -1
    for _, job_id in ipairs(jobs_of_batch(id)) do
      local left = redis.call('PTTL', key('job', job_id)) -- -1 until it ends, and -2 once it is gone
      longest = math.max(longest, left == -1 and settings.retention * 1000 or left)
    end
    if longest < 0 then
      forget_batch(id)
    else
      redis.call('ZADD', list, now + longest / 1000, id)
    end
  end
end

local function forget_worker(name)
  redis.call('HDEL', key('workers'), name)
  for _, stage in ipairs(STAGES) do redis.call('ZREM', key('workers', stage), name) end
end

local function forget_dead_workers()
  for _, stage in ipairs(STAGES) do
    for _, name in ipairs(redis.call('ZRANGE', key('workers', stage), '-inf', now, 'BYSCORE')) do
      forget_worker(name)
    end
  end
end

-- Every worker asks once a period, and the first to ask does it.
function commands.sweep()
  local pause = math.abs(now - (redis.call('GET', key('swept')) or 0))
  if pause < 0.9 * settings.sweep then return {} end
  redis.call('SET', key('swept'), now)
  -- After a long pause Redis itself may have been away, and the living need a moment to renew.
  if pause > 3 * settings.sweep + settings.lease / 4 then return {} end
  local recovered = {}
  local function report(job, cause) table.insert(recovered, {job.id, cause}) end
  recover_running_jobs(report)
  recover_unsent_jobs(report)
  forget_expired_jobs()
  forget_empty_batches(key('batches'))
  forget_empty_batches(key('batches', 2))
  forget_dead_workers()
  return recovered
end

function commands.hand_back(args)
  local job, lease = held(args)
  if not job then return end
  if args.iterations > 0 then update(job, {iterations = (job.iterations or 0) + args.iterations}) end
  take_back(job, lease, args.cause)
end

-- For a worker whose process has died. Unlike `hand_back`, it leaves the job's clock at the last renewal.
function commands.report_death(args)
  local job = find_job(args.job)
  local lease = job and read_lease(job, task_name(args.stage, args.index))
  if not lease or lease.holder ~= args.holder then return 0 end
  take_back(job, lease, args.cause)
  return 1
end

function commands.announce(args)
  count_replicas() -- so that one that goes missing is missed
  redis.call('HSET', key('workers'), args.name, cmsgpack.pack({args.worker, now}))
  for _, stage in ipairs(args.worker.stages) do
    redis.call('ZADD', key('workers', stage), now + settings.lease / 2 + settings.sweep, args.name)
  end
end

-- Holders are named "<worker>/<process>".
function commands.leave(args)
  forget_worker(args.name)
  for _, job in ipairs(running_jobs()) do
    for _, lease in ipairs(leases_of(job)) do
      if lease.holder:match('(.*)/') == args.name then take_back(job, lease) end
    end
  end
end
