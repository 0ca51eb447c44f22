# frozen_string_literal: true

# Sidekiq: `sidekiq_app.rb enqueue NAME ...` or `sidekiq_app.rb work`.

require 'fileutils'
require 'sidekiq'

FOLDER = ENV.fetch('JOB_FOLDER')
DELAY_SECONDS = 2
ENV['REDIS_URL'] = "redis://127.0.0.1:#{ENV.fetch('REDIS_PORT')}"
Redis.silence_deprecations = true

# tests/peers/queues.tcl describes the workload.
class Job
  include Sidekiq::Job
  sidekiq_retry_in { DELAY_SECONDS }

  def perform(name)
    is_first_attempt = !File.exist?("#{FOLDER}/#{name}.started")
    FileUtils.touch("#{FOLDER}/#{name}.started")
    raise 'the first attempt fails' if name.start_with?('flaky') && is_first_attempt

    sleep 0.01 while name == 'held' && !File.exist?("#{FOLDER}/release")
    FileUtils.touch("#{FOLDER}/#{name}.done")
  end
end

if ARGV.shift == 'enqueue'
  ARGV.each { |name| name.start_with?('delayed') ? Job.perform_in(DELAY_SECONDS, name) : Job.perform_async(name) }
else
  require 'sidekiq/cli'
  Sidekiq.options[:poll_interval_average] = 0.5
  # Sidekiq wants a file to load the jobs from, and they are loaded already.
  $LOADED_FEATURES << File.expand_path(__FILE__)
  Sidekiq::CLI.instance.parse(['--concurrency', '1', '--require', File.expand_path(__FILE__)])
  Sidekiq::CLI.instance.run
end
