using System.Collections.Generic;
using UnityEngine;

namespace Mote.Samples
{
    /// <summary>Stands in for a scan: a chequered floor with a few balls on it.</summary>
    static class TableScan
    {
        public static void OpenIn(MoteCloud cloud)
        {
            var positions = new List<Vector3>();
            var colors = new List<Color32>();
            for (int i = 0; i < 500 * 500; i++)
            {
                int x = i % 500, z = i / 500;
                positions.Add(new Vector3(x * 0.008f - 2, 0, z * 0.008f - 2));
                colors.Add((x / 50 + z / 50) % 2 == 0 ? new Color32(200, 195, 185, 255) : new Color32(90, 95, 105, 255));
            }
            for (int ball = 0; ball < 5; ball++)
            {
                for (int i = 0; i < 20000; i++)
                {
                    positions.Add(new Vector3(ball * 0.6f - 1.2f, 0.17f, 0) + 0.15f * Random.onUnitSphere);
                    colors.Add(Color.HSVToRGB(ball / 5f, 0.7f, 0.9f));
                }
            }
            cloud.OpenPoints(positions.ToArray(), colors.ToArray());
        }
    }
}
