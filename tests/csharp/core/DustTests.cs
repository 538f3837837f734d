using System;
using System.Linq;
using Mote.Native;
using static Mote.Tests.Yard;

namespace Mote.Tests
{
    /// <summary>Soft paint and samples. They leave the yard's points as they found them.</summary>
    static class DustTests
    {
        public static void Run(World world, Cloud cloud)
        {
            MoteRegionStruct ball = Sphere(V(1.01, 0, 1.01), 0.3);
            Check.That(BlueAfter(world, cloud, MoteAction.Paint, 0, ball) == 200, "Plain paint reads no alpha.");
            Check.Near(BlueAfter(world, cloud, MoteAction.SoftPaint, 51, ball), 40, 1);

            var particles = new MoteParticle[80];
            Check.That(cloud.SamplePoints(ball, V(0, 1, 0), MoteAccess.Full, particles, 500) == 80);
            Check.That(particles.All(particle => particle.normal.y > 0.99));
            Check.That(particles.All(particle => Math.Abs(128 + 60 * particle.position.z - particle.color.g) < 1));
            Check.Near(particles.Average(particle => particle.position.x), 1.01, 0.02);
        }

        static int BlueAfter(World world, Cloud cloud, MoteAction action, byte alpha, MoteRegionStruct ball)
        {
            MoteBrush brush = Brush(action);
            brush.color = new MoteColor { b = 200, a = alpha };
            brush.softness = 1;
            cloud.Edit(brush, ball);
            int blue = world.FindNearest(ball.center, Defaults.QueryOptions()).color.b;
            cloud.Undo();
            return blue;
        }
    }
}
