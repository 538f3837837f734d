using System;
using Mote.Native;
using UnityEngine;
using UnityEngine.VFX;

namespace Mote
{
    // Points for particles. Take them just before an erase or a cut, or from the piece after it.
    public sealed partial class MoteCloud
    {
        static MoteParticle[] sampled = new MoteParticle[0];

        /// <summary>
        /// Fills an array with this cloud's own points, spread evenly over its surfaces in a region, and returns how many.
        /// Normals are turned to the side of `facing`, such as a hit's normal. With zero they point away from the sample's middle.
        /// </summary>
        public int SamplePoints(MoteRegion region, MoteSample[] results, Vector3 facing = default(Vector3), MoteAccess access = MoteAccess.Full)
        {
            if (results == null)
                throw new ArgumentNullException(nameof(results));
            int count = Sample(region, results.Length, facing, access);
            for (int i = 0; i < count; i++)
                results[i] = new MoteSample(sampled[i]);
            return count;
        }

        /// <summary>
        /// Emits up to `count` particles from the points in a region, in their colours and along their normals, and returns how many.
        /// The system gives their speed, size and lifetime. It never waits.
        /// </summary>
        public int EmitParticles(MoteRegion region, ParticleSystem particles, int count, Vector3 facing = default(Vector3))
        {
            if (particles == null)
                throw new ArgumentNullException(nameof(particles));
            count = Sample(region, count, facing, MoteAccess.Loaded);
            Matrix4x4 toSimulation = SimulationSpace(particles);
            ParticleSystem.MinMaxCurve speed = particles.main.startSpeed;
            var particle = new ParticleSystem.EmitParams();
            for (int i = 0; i < count; i++)
            {
                var point = new MoteSample(sampled[i]);
                particle.position = toSimulation.MultiplyPoint3x4(point.Position);
                particle.velocity = toSimulation.MultiplyVector(point.Normal * speed.Evaluate(0, UnityEngine.Random.value));
                particle.startColor = point.Color;
                particles.Emit(particle, 1);
            }
            return count;
        }

        /// <summary>
        /// Sends an event to a VFX Graph for each of up to `count` points in a region, and returns how many. It never waits.
        /// Each has the attributes `position` and `direction` in world space, a linear `color`, and a `spawnCount` of 1.
        /// </summary>
        public int EmitParticles(MoteRegion region, VisualEffect effect, int count, Vector3 facing = default(Vector3), string eventName = "OnDust")
        {
            if (effect == null)
                throw new ArgumentNullException(nameof(effect));
            if (effect.visualEffectAsset == null)
                throw new ArgumentException(effect.name + " has no graph. Set its visualEffectAsset.", nameof(effect));
            count = Sample(region, count, facing, MoteAccess.Loaded);
            int eventId = Shader.PropertyToID(eventName);
            using (VFXEventAttribute attributes = effect.CreateVFXEventAttribute())
            {
                attributes.SetFloat("spawnCount", 1);
                for (int i = 0; i < count; i++)
                {
                    var point = new MoteSample(sampled[i]);
                    Color linear = ((Color)point.Color).linear;
                    attributes.SetVector3("position", point.Position);
                    attributes.SetVector3("direction", point.Normal);
                    attributes.SetVector3("color", new Vector3(linear.r, linear.g, linear.b));
                    effect.SendEvent(eventId, attributes);
                }
            }
            return count;
        }

        /// <summary>As EmitParticles, and then erases the region. It never waits.</summary>
        public int EraseToParticles(MoteRegion region, ParticleSystem particles, int count, Vector3 facing = default(Vector3))
        {
            int emitted = EmitParticles(region, particles, count, facing);
            EditUncounted(MoteAction.Erase, region);
            return emitted;
        }

        int Sample(MoteRegion region, int most, Vector3 facing, MoteAccess access)
        {
            if (!IsOpen || most <= 0)
                return 0;
            if (sampled.Length < most)
                sampled = new MoteParticle[most];
            return Ready().SamplePoints(region.ToNative(), facing.ToNative(), access, sampled, most);
        }

        /// <summary>From the world to the space that a system's particles move in.</summary>
        static Matrix4x4 SimulationSpace(ParticleSystem particles)
        {
            ParticleSystem.MainModule main = particles.main;
            if (main.simulationSpace == ParticleSystemSimulationSpace.World)
                return Matrix4x4.identity;
            bool isCustom = main.simulationSpace == ParticleSystemSimulationSpace.Custom && main.customSimulationSpace != null;
            Transform space = isCustom ? main.customSimulationSpace : particles.transform;
            if (main.scalingMode == ParticleSystemScalingMode.Hierarchy)
                return space.localToWorldMatrix.inverse;
            Vector3 scale = main.scalingMode == ParticleSystemScalingMode.Local ? space.localScale : Vector3.one;
            return Matrix4x4.TRS(space.position, space.rotation, scale).inverse;
        }
    }
}
