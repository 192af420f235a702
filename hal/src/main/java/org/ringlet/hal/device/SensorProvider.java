package org.ringlet.hal.device;

import org.ringlet.hal.PublicApi;

/**
 * The service that {@link java.util.ServiceLoader} is asked for to find types of {@link Sensor}.
 */
@PublicApi
public interface SensorProvider extends DeviceProvider<Sensor> {}
